//! From a file to a problem: [`spec`] reads and parses it, and [`language`] evaluates its expressions.
//!
//! This crate is a part of the generator `minsolve`, with no interface of its own.

#![forbid(unsafe_code)]

pub mod files;
pub mod language;
pub mod spec;
pub mod words;

use minsolve_graph::{budget, error, graph};
