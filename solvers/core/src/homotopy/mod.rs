//! The options and reports of homotopy solvers.
//!
//! They use a parameter homotopy: the roots of one generic instance, found once by the generator, are
//! carried along a straight segment in parameter space to the instance at hand. The segment starts at a
//! random complex point, so it meets no singular instance before its end, and every regular root of the
//! target is the end of exactly one path.

#[cfg(feature = "homotopy")]
mod anchors;
#[cfg(feature = "homotopy")]
mod approach;
#[cfg(feature = "homotopy")]
mod check;
#[cfg(feature = "homotopy")]
mod collector;
#[cfg(feature = "homotopy")]
mod compiled;
#[cfg(feature = "homotopy")]
mod dense;
#[cfg(feature = "homotopy")]
mod fast;
#[cfg(feature = "homotopy")]
mod inspector;
#[cfg(feature = "homotopy")]
mod newton;
#[cfg(feature = "homotopy")]
mod number;
#[cfg(feature = "homotopy")]
mod parallel;
#[cfg(feature = "homotopy")]
mod path;
#[cfg(feature = "homotopy")]
mod plan;
#[cfg(feature = "homotopy")]
mod points;
#[cfg(feature = "homotopy")]
mod predictor;
#[cfg(feature = "homotopy")]
mod scenes;
#[cfg(feature = "homotopy")]
mod settings;
#[cfg(feature = "homotopy")]
mod solve;
#[cfg(feature = "homotopy")]
mod start;
#[cfg(feature = "homotopy")]
mod system;
#[cfg(feature = "homotopy")]
mod tracker;

pub use crate::solver::{Options, PathStatus, Report};

/// What the generator and generated code of the same version use. It carries no promise of stability.
#[cfg(feature = "homotopy")]
#[doc(hidden)]
pub mod internal {
    pub use super::anchors::Anchors;
    pub use super::check::check;
    pub use super::collector::Wanted;
    pub use super::compiled::{Compiled, Stage, Unrolled, part};
    pub use super::fast::ends as fast_ends;
    pub use super::inspector::{Inspector, MAX_ORBIT};
    pub use super::newton::Arithmetic;
    pub use super::number::Complex;
    pub use super::parallel::Workers;
    pub use super::path::{End, Path};
    pub use super::plan::{Cache, Plan};
    pub use super::points::{Metric, PointSet};
    pub use super::scenes::{Scene, Scenes};
    pub use super::settings::Settings;
    pub use super::solve::solve;
    pub use super::start::{Evidence, FastStart, StartSystem};
    pub use super::system::{Layout, ORDER, System};
}
