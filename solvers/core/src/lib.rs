//! The numeric core that minsolve's generated solvers run on.
//!
//! Applications use the few types here: [`Batch`] for the results of `solve_batch`, [`Solver`] to call
//! any solver on flat arrays, and [`Isa`] to ask or choose the instruction set. The hidden modules are
//! for generated code of the same version and carry no promise of stability.
//!
//! The default features `estimate` and `homotopy` are the robust estimator and the path tracker. A generated crate asks
//! only for those that its solvers use.

#![warn(missing_docs)]
#![cfg_attr(
    not(all(feature = "estimate", feature = "homotopy")),
    allow(dead_code, unused_imports, reason = "the other parts use the rest")
)]

#[doc(hidden)]
pub mod accuracy;
#[doc(hidden)]
pub mod action;
#[doc(hidden)]
pub mod cells;
pub mod estimate;
#[doc(hidden)]
pub mod fit;
#[doc(hidden)]
pub mod flat;
pub mod homotopy;
#[doc(hidden)]
pub mod lane;
#[doc(hidden)]
pub mod linear;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod random;
mod root_rules;
mod roots;
#[doc(hidden)]
pub mod solver;
#[doc(hidden)]
pub mod sorting;
#[doc(hidden)]
pub mod text;

pub use arrayvec::ArrayVec;
pub use lane::Isa;
pub use nalgebra;
pub use solver::{Batch, ComplexRoot, Field, Scene, Solver};

/// This crate's files and their text, which the generator copies into a standalone crate.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
