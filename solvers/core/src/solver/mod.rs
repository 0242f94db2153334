//! What every generated solver has in common: its results, and a description of it on flat arrays.

mod batch;
mod descriptor;
pub(crate) mod distance;
mod flat_io;
mod paths;
mod routines;
mod scene;
mod stage;

pub use batch::Batch;
pub use descriptor::{Description, Estimator, Solver};
pub use flat_io::{ComplexRoot, Field, Sink, Source, from_slice};
pub use paths::{Options, PathStatus, Report, Tracker, Visitor};
pub use routines::Routines;
pub use scene::Scene;
pub use stage::{Retries, Stage};
