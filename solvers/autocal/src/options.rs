//! What the caller knows about the camera, and how to search.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::prior::Prior;

/// Settings of [`calibrate`](crate::calibrate). Start from `Options::default()` and set fields.
/// Lengths are in pixels.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Width and height of the images. Photographs and databases have their own.
    pub size: Option<[u32; 2]>,
    /// Which intrinsics are unknown. Without one: `ffuv0`, less whatever is given below.
    pub prior: Option<Prior>,
    /// `fx` and `fy`, for a prior that has one or both as known.
    pub focal: Option<[f64; 2]>,
    /// `fy / fx`, for a prior that starts with `ff`. Without it, pixels are assumed square.
    pub aspect: Option<f64>,
    /// `cx` and `cy`, for a prior that has one or both as known. Without it, the centre is assumed.
    pub principal_point: Option<[f64; 2]>,
    /// The skew, for a prior that has it as known. Without it, zero.
    pub skew: Option<f64>,
    /// Whether to estimate radial distortion.
    pub distortion: Distortion,
    /// Where hypotheses come from.
    pub solver: Solver,
    /// The largest reprojection error of an inlier. Without it, set from the measured noise.
    pub threshold: Option<f64>,
    /// The same input, options and seed give the same result.
    pub seed: u64,
}

/// The minimal solvers that propose cameras. Every choice works with every prior.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// `SharedFocal` and `FivePoint` in turn.
    #[default]
    Auto,
    /// Focal length and relative pose from six points in two views, then P3P for the third.
    SharedFocal,
    /// The essential matrix at a random focal length, then P3P. Planes do not trouble it.
    FivePoint,
    /// Projective reconstruction from six points in three views, then Kruppa's equations.
    Kruppa,
    /// Projective reconstruction from six points in three views, then the modulus constraint.
    Modulus,
    /// The three-view depth relaxations, by homotopy continuation.
    Depth,
}

/// How to treat radial distortion, `1 + k1 r^2 + k2 r^4` as in OpenCV and COLMAP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distortion {
    /// Estimate it when it clearly improves the fit.
    #[default]
    Auto,
    /// Fit a pinhole camera.
    None,
    /// Always estimate it.
    Radial,
}

/// Gives an enum its `NAMES`, and parses and prints it by them.
macro_rules! named {
    ($type:ident, $what:literal, $($variant:ident = $name:literal),+) => {
        impl $type {
            /// The names that `parse` accepts.
            pub const NAMES: &[&str] = &[$($name),+];
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                match text {
                    $($name => Ok(Self::$variant),)+
                    _ => Err(Error::invalid(format!("{text:?} is not a {}", $what))
                        .help(format!("choose one of {}", Self::NAMES.join(", ")))),
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $name),+ })
            }
        }
    };
}

named!(
    Solver,
    "solver",
    Auto = "auto",
    SharedFocal = "shared-focal",
    FivePoint = "five-point",
    Kruppa = "kruppa",
    Modulus = "modulus",
    Depth = "depth"
);
named!(Distortion, "distortion model", Auto = "auto", None = "none", Radial = "radial");
