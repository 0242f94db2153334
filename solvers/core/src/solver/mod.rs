//! What every generated solver has in common: its results, and a description of it on flat arrays.

mod batch;
mod descriptor;
pub(crate) mod distance;
mod flat_io;
mod paths;
mod routines;
mod scene;
mod stage;
mod unknowns;

pub use batch::Batch;
pub use descriptor::{Description, Estimator, Solver};
#[doc(hidden)]
pub use distance::error as solution_error;
pub use flat_io::{ComplexRoot, Field, Sink, Source, from_slice};
pub use paths::{Options, PathStatus, Report, Tracker, Visitor};
pub use routines::Routines;
pub use scene::Scene;
pub use stage::{Retries, Stage};
#[doc(hidden)]
pub use unknowns::{RootVisitor, visit_roots};
