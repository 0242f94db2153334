//! From the graph to scheduled programs, for both back ends and the estimator.

mod assemble;
pub mod finish;
mod instructions;
mod pullback;
mod registers;
mod routine;
mod scenes;
mod schedule;
pub mod stated;

pub use pullback::Pullback;
pub use registers::{Demand, Registers};
pub use routine::{Routine, Stores};
pub use scenes::Scenes;
pub use schedule::{Name, Program, Step, Term, Value};
