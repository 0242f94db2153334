//! The options and reports of homotopy solvers.
//!
//! They use a parameter homotopy: the roots of one generic instance, found once by the generator, are
//! carried along a straight segment in parameter space to the instance at hand. The segment starts at a
//! random complex point, so it meets no singular instance before its end, and every regular root of the
//! target is the end of exactly one path.

mod anchors;
mod approach;
mod check;
mod collector;
mod compiled;
mod dense;
mod fast;
mod inspector;
mod newton;
mod number;
mod options;
mod parallel;
mod path;
mod plan;
mod points;
mod predictor;
mod scenes;
mod settings;
mod solve;
mod start;
mod system;
mod tracker;

pub use options::{Options, Report};
pub use path::PathStatus;

/// What the generator and generated code of the same version use. It carries no promise of stability.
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
