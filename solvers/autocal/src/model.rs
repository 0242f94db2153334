//! The family of cameras that the options allow, in normalised coordinates.
//!
//! Image points are centred and divided by the longer side, so that every intrinsic is of order
//! one. The family is an affine subspace of the intrinsics: a nominal camera plus free directions.

use nalgebra::{SMatrix, Vector2};

use crate::camera::{INTRINSICS, Intrinsics, K1, K2, Parameters};
use crate::error::{Error, Result};
use crate::input::Tracks;
use crate::options::{Distortion, Options};
use crate::prior::Prior;

/// A matrix over the intrinsics.
pub(crate) type Square = SMatrix<f64, INTRINSICS, INTRINSICS>;

/// The longest image side, in pixels.
const MAX_SIDE: u32 = 1_000_000;

/// A known value may be this many times the image size. Beyond that it is in the wrong unit.
const KNOWN_RANGE: f64 = 1000.0;

/// A known focal length is at least this share of the longer side: a field of view of 170 degrees.
const MIN_FOCAL: f64 = 0.04;

/// How far cameras stray from the nominal one, in `log fx`, `log(fy / fx)`, `cx`, `cy`, skew, `k1`
/// and `k2`, the last two by their scales. A pull of this width keeps undetermined intrinsics
/// plausible. It is too weak to move determined ones, and no standard deviation counts on it.
const PLAUSIBLE: [f64; INTRINSICS] = [1.0, 0.1, 0.1, 0.1, 0.05, 0.5, 0.5];

/// How far ordinary cameras stray in `log(fy / fx)`, `cx`, `cy` and skew, as the scale of a
/// Student's t.
const ORDINARY: f64 = 0.015;

/// That distribution's degrees of freedom. Its tails let four deviations of evidence overrule it.
const ORDINARY_TAIL: f64 = 3.0;

/// The map between pixels and normalised coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// Width and height in pixels.
    pub size: [u32; 2],
}

impl Frame {
    /// Pixels in one normalised unit.
    pub fn unit(&self) -> f64 {
        self.size[0].max(self.size[1]).into()
    }

    fn centre(&self) -> Vector2<f64> {
        self.size.map(|side| f64::from(side) / 2.0).into()
    }

    pub fn normalise(&self, pixel: &Vector2<f64>) -> Vector2<f64> {
        (pixel - self.centre()) / self.unit()
    }

    /// A normalised difference of intrinsics, such as a deviation, in pixels.
    pub fn lengths_in_pixels(&self, mut parameters: Parameters) -> Intrinsics {
        parameters.fixed_rows_mut::<5>(0).scale_mut(self.unit());
        Intrinsics::new(parameters)
    }

    pub fn camera_in_pixels(&self, camera: &Intrinsics) -> Intrinsics {
        let scaled = self.lengths_in_pixels(camera.parameters());
        Intrinsics { cx: scaled.cx + self.centre().x, cy: scaled.cy + self.centre().y, ..scaled }
    }
}

/// The cameras that a calibration chooses among.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Model {
    pub frame: Frame,
    pub prior: Prior,
    /// `k1` and `k2` are unknown.
    pub radial: bool,
    /// The known values, and an ordinary camera's for the rest.
    pub nominal: Intrinsics,
    /// The principal point is held at the centre for want of a given value.
    pub centre_assumed: bool,
    /// Pixels are held square for want of a given aspect ratio.
    pub square_assumed: bool,
    /// The weight of the pull towards an ordinary camera, for the aspect ratio, `cx`, `cy` and the
    /// skew. It is zero except for intrinsics that have been found weak.
    pub leaning: [f64; 4],
}

impl Model {
    /// Checks the options against each other and against the image size that the tracks carry.
    pub fn new(options: &Options, tracks: &Tracks) -> Result<Self> {
        let frame = Frame { size: image_size(options.size, tracks.size)? };
        let prior = options.prior.unwrap_or_else(|| implied_prior(options));
        check_use(options, prior)?;
        check_values(options, frame.unit())?;

        let [fx, fy] = match options.focal.map(|focal| focal.map(|f| f / frame.unit())) {
            Some([fx, _]) if prior.unknown[1] => [fx, fx],
            Some([_, fy]) if prior.unknown[0] => [fy, fy],
            Some(both) => both,
            None => [1.0, options.aspect.unwrap_or(1.0)],
        };
        // Where the first pixel's centre is at zero, that of the image is half a pixel short of half its size.
        let centre = Vector2::repeat(-tracks.project.pixel_shift / frame.unit());
        let point = options.principal_point.map_or(centre, |p| frame.normalise(&p.into()));
        let skew = options.skew.unwrap_or(0.0) / frame.unit();
        Ok(Self {
            frame,
            prior,
            radial: options.distortion == Distortion::Radial,
            nominal: Intrinsics::new([fx, fy, point.x, point.y, skew, 0.0, 0.0].into()),
            centre_assumed: options.principal_point.is_none(),
            square_assumed: options.aspect.is_none(),
            leaning: [0.0; 4],
        })
    }

    /// The free directions as columns, each as long as its scale at `camera`. The rest are zero.
    pub fn directions(&self, camera: &Intrinsics) -> Square {
        self.unit_directions() * Square::from_diagonal(&camera.scales())
    }

    fn unit_directions(&self) -> Square {
        let free = |i: usize| self.prior.unknown.get(i).copied().unwrap_or(self.radial);
        let mut columns = Square::from_diagonal(&Parameters::from_fn(|i, _| f64::from(free(i))));
        if self.prior.tied {
            columns[(1, 0)] = self.nominal.fy / self.nominal.fx;
            columns[(1, 1)] = 0.0;
        }
        columns
    }

    /// The allowed camera nearest to `camera`.
    pub fn constrain(&self, camera: &Intrinsics) -> Intrinsics {
        let mut offset = camera.parameters() - self.nominal.parameters();
        if self.prior.tied {
            offset[0] = (offset[0] + offset[1] * self.nominal.fx / self.nominal.fy) / 2.0;
        }
        Intrinsics::new(self.nominal.parameters() + self.unit_directions() * offset)
    }

    /// Deviations in which one shared focal length has one deviation, the larger.
    pub fn tie(&self, camera: &Intrinsics, mut sigma: Parameters) -> Parameters {
        if self.prior.tied {
            let aspect = camera.fy / camera.fx;
            sigma[0] = sigma[0].max(sigma[1] / aspect);
            sigma[1] = sigma[0] * aspect;
        }
        sigma
    }

    /// The nominal camera with its focal lengths scaled, even if they are known.
    pub fn zoomed(&self, factor: f64) -> Intrinsics {
        self.nominal.zoomed(factor)
    }

    /// The residual and Jacobian of the pull towards the nominal camera.
    pub fn pull(&self, camera: &Intrinsics) -> (Parameters, Square) {
        let mut residual = camera.parameters() - self.nominal.parameters();
        residual[0] = (camera.fx / self.nominal.fx).ln();
        residual[1] = (camera.fy / self.nominal.fy).ln() - residual[0];
        let mut jacobian = Square::identity();
        jacobian[(0, 0)] = 1.0 / camera.fx;
        jacobian[(1, 0)] = -1.0 / camera.fx;
        jacobian[(1, 1)] = 1.0 / camera.fy;
        let scales = camera.scales();
        for (i, power) in [(K1, 2.0), (K2, 4.0)] {
            residual[i] /= scales[i];
            jacobian[(i, i)] /= scales[i];
            jacobian[(i, 0)] = -power * residual[i] / camera.fx * f64::from(camera.fx > 1.0);
        }
        let mut slopes = Parameters::from(PLAUSIBLE.map(f64::recip));
        let mut scaled = residual.component_mul(&slopes);
        for (i, leaning) in (1..).zip(self.leaning).filter(|(_, leaning)| *leaning > 0.0) {
            // The signed root of twice the t distribution's cost.
            let (x, weight, knee) =
                (residual[i], leaning * (ORDINARY_TAIL + 1.0), ORDINARY_TAIL * ORDINARY * ORDINARY);
            let square = x * x + f64::EPSILON * knee;
            let secant = (weight * (square / knee).ln_1p() / square).sqrt();
            (scaled[i], slopes[i]) = (secant * x, weight / ((knee + square) * secant));
        }
        (scaled, Square::from_diagonal(&slopes) * jacobian)
    }

    /// What an error in each intrinsic is compared with: itself for a focal length, half the image
    /// for the principal point, and `fx` for the skew.
    pub fn yardsticks(&self, camera: &Intrinsics) -> [f64; 5] {
        let half = self.frame.centre() / self.frame.unit();
        [camera.fx, camera.fy, half.x, half.y, camera.fx]
    }

    /// The largest difference between the entries of two `K`, by the yardsticks of the first.
    pub fn distance(&self, a: &Intrinsics, b: &Intrinsics) -> f64 {
        let difference = a.parameters() - b.parameters();
        self.yardsticks(a).iter().zip(&difference).map(|(y, d)| d.abs() / y).fold(0.0, f64::max)
    }
}

fn image_size(given: Option<[u32; 2]>, recorded: Option<[u32; 2]>) -> Result<[u32; 2]> {
    let Some([width, height]) = given.or(recorded) else {
        return Err(Error::invalid("the image size is missing, and tracks alone do not give it")
            .help("give it in pixels, for example --size 3072x2048"));
    };
    if let Some([w, h]) = recorded.filter(|&recorded| recorded != [width, height]) {
        let message = format!("the size is given as {width}x{height}, but the images have {w}x{h}");
        return Err(Error::invalid(message).help("leave out --size"));
    }
    if width.min(height) == 0 || width.max(height) > MAX_SIDE {
        let message =
            format!("the image size {width}x{height} is not 1 to {MAX_SIDE} pixels a side");
        return Err(Error::invalid(message));
    }
    Ok([width, height])
}

/// The default prior, less what the options give.
fn implied_prior(options: &Options) -> Prior {
    let (focal, point) = (options.focal.is_none(), options.principal_point.is_none());
    Prior { unknown: [focal, focal, point, point, false], tied: focal }
}

/// Refuses a value that the prior would ignore, and a known focal length without its value.
fn check_use(options: &Options, prior: Prior) -> Result<()> {
    let [fx, fy, cx, cy, skew] = prior.unknown;
    if options.focal.is_none() && !(fx && fy) {
        return Err(Error::invalid(format!("the prior {prior} needs a known focal length"))
            .help("give it in pixels, as --focal F or --focal FX,FY"));
    }
    let unused = [
        (options.focal.is_some() && fx && fy, "--focal", "1 for a known focal length"),
        (options.aspect.is_some() && !prior.tied, "--aspect", "ff at its start"),
        (options.principal_point.is_some() && cx && cy, "--principal-point", "00 in place of uv"),
        (options.skew.is_some() && skew, "--skew", "0 in place of s"),
    ];
    match unused.iter().find(|(unused, ..)| *unused) {
        Some((_, flag, change)) => {
            Err(Error::invalid(format!("{flag} gives a value that the prior {prior} does not use"))
                .help(format!("leave out {flag}, or write the prior with {change}")))
        }
        None => Ok(()),
    }
}

fn check_values(options: &Options, unit: f64) -> Result<()> {
    let most = KNOWN_RANGE * unit;
    let ranges: [(&str, &[f64], f64, f64); 5] = [
        ("--focal", options.focal.as_slice().as_flattened(), MIN_FOCAL * unit, most),
        ("--aspect", options.aspect.as_slice(), 1.0 / KNOWN_RANGE, KNOWN_RANGE),
        ("--principal-point", options.principal_point.as_slice().as_flattened(), -most, most),
        ("--skew", options.skew.as_slice(), -most, most),
        ("--threshold", options.threshold.as_slice(), 1.0 / KNOWN_RANGE, unit),
    ];
    for (flag, values, low, high) in ranges {
        if let Some(value) = values.iter().find(|value| !(low..=high).contains(value)) {
            return Err(Error::invalid(format!("{flag} {value} is not between {low} and {high}"))
                .help("lengths are in pixels, not millimetres or shares of the image"));
        }
    }
    Ok(())
}
