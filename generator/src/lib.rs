//! Generates fast solvers for polynomial problems from short YAML specs.
//!
//! Most users want the `minsolve` command. As a library this crate offers [`build`], for a build script,
//! and [`Interpreter`], which solves a spec without compiling it.
//!
//! Data flows one way: `spec`, `graph`, `algebra`, `program`, `reformulate`, the back ends `action` and
//! `homotopy`, `plan`, `emit`. `project` and `commands` drive them.

#![warn(missing_docs)]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the commands use the rest")
)]

mod action;
mod algebra;
mod budget;
#[cfg(feature = "cli")]
mod commands;
mod emit;
mod error;
mod figures;
mod files;
mod graph;
mod homotopy;
mod plan;
mod program;
mod project;
mod reformulate;
#[cfg(feature = "cli")]
mod relaxations;
mod spec;
mod words;

pub use budget::Limits;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use commands::main;
pub use error::{Error, Result};
pub use minsolve_core::{ComplexRoot, Scene, estimate};
#[doc(hidden)]
pub use project::{InterpretedEstimator, Loaded, SpecScenes};
pub use project::{Interpreter, Options, build};
pub use spec::Backend;
