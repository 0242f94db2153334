//! From the graph to scheduled programs, for both back ends and the estimator.

mod assemble;
pub mod finish;
mod scenes;
mod schedule;

pub use scenes::Scenes;
pub use schedule::{Program, Step, Term, Value};
