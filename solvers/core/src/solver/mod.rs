//! What every generated solver has in common: its results, and a description of it on flat arrays.

mod batch;
mod descriptor;
mod estimator;
mod flat_io;
mod scene;
mod stage;

pub use batch::Batch;
pub use descriptor::{Description, Routines, Solver};
pub use estimator::Estimator;
pub use flat_io::{ComplexRoot, Field, Sink, Source, from_slice};
pub use scene::Scene;
pub use stage::{Retries, Stage};
