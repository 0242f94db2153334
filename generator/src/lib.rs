//! Generates fast solvers for polynomial problems from short YAML specs.
//!
//! Most users want the `minsolve` command. As a library this crate offers [`build`], for a build script,
//! and [`Interpreter`], which solves a spec without compiling it.

#![warn(missing_docs)]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the commands use the rest")
)]

#[cfg(feature = "cli")]
mod commands;
mod emit;
mod project;

use minsolve_algebra::{action, figures, program};
use minsolve_graph::{budget, error, graph};
use minsolve_planner::{homotopy, plan, reformulate};
use minsolve_spec::{files, spec, words};

pub use budget::Limits;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use commands::{main, run};
pub use error::{Error, Result};
pub use graph::Backend;
pub use minsolve_core::{ComplexRoot, Scene, estimate};
#[doc(hidden)]
pub use project::{Derivatives, InterpretedEstimator, Loaded, SpecScenes};
pub use project::{Interpreter, Options, build};
