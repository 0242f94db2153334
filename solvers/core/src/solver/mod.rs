//! What every generated solver has in common: its results, and a description of it on flat arrays.

mod batch;
mod descriptor;
mod flat_io;
mod scene;

pub use batch::Batch;
pub use descriptor::{Description, Estimator, Routines, Solver};
pub use flat_io::{ComplexRoot, Field, Sink, Source, from_slice};
pub use scene::Scene;
