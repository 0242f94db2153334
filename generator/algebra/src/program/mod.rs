//! From the graph to scheduled programs, for both back ends and the estimator.

mod assemble;
pub mod finish;
mod instructions;
mod registers;
mod routine;
mod scenes;
mod schedule;
pub mod stated;

pub use registers::{Demand, Registers};
pub use routine::{Routine, Stores};
pub use scenes::Scenes;
pub use schedule::{Program, Step, Term, Value};
