//! Straight-line programs as tables, and their interpreter. Both back ends use the one form: a [`Tape`]
//! is a function of real numbers, and a homotopy runs [`Code`] in place on complex ones.

mod code;
mod interpreter;
mod number;
mod tape;

pub use code::{Code, SUMS, Shape, Sum};
pub(crate) use interpreter::execute;
pub use number::Number;
pub use tape::Tape;
