//! The entry points that generated code supplies.

use super::flat_io::{ComplexRoot, Sink, Source};
use super::paths::Tracker;
use super::stage::{Retries, Stage};
use crate::lane::Isa;

/// Those of one solver.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Routines {
    pub solve: fn(Isa, Stage, usize, Source, Sink) -> Retries,
    pub solve_complex: fn(&[f64]) -> Vec<ComplexRoot>,
    /// How many different complex roots an instance has.
    pub roots: usize,
    /// Those of a first attempt, or of a step on a path.
    pub operations: usize,
    /// Whether the spec has `keep`.
    pub filters: bool,
    /// One letter for each random number of the sample: `n` for normal, `u` for uniform.
    pub draws: &'static str,
    /// From those numbers to the inputs, then the truth.
    pub scene: &'static crate::program::Tape,
    /// The plan of a homotopy solver.
    pub homotopy: Option<&'static dyn Tracker>,
}
