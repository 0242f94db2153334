//! Straight-line programs as tables, and their interpreter.

pub mod tape;

pub use tape::Tape;
