//! The action-matrix back end.
//!
//! Eliminating a template gives the matrix of multiplication by one monomial in a basis of the quotient
//! ring. Its real eigenvalues and their eigenvectors give the roots.
//!
//! ```text
//! candidates -> check -> retry -> fallback
//! ```
//!
//! A pass takes a [`group`] of instances, one in each lane, as far as the [`count`] of their real eigenvalues, and then
//! their [`real_roots`], one in each lane. An instance passes the check if that count is certain, and each of those
//! eigenvalues is accounted for by a [`distinct`] root. The [`pipeline`] gives the others further attempts with the
//! same pass, and what is left after that to the [`fallback`], which finds all complex roots by way of nearby instances.

mod check;
mod compiled;
mod count;
mod distinct;
mod eigenvalues;
mod eigenvector;
mod fallback;
mod fronts;
mod group;
mod layout;
mod packing;
mod perturbation;
mod pipeline;
mod polish;
mod polynomial;
mod problem;
mod queue;
mod real_roots;
pub mod tables;
mod transfer;
mod twice;
mod unknowns;
mod workspace;

pub use crate::roots::HIGHEST_CLOSED_FORM;
pub use compiled::{Compiled, call_compiled, call_compiled_on_roots, solve_specialised};
pub use fallback::{RootCount, count_roots, solve_complex};
pub use layout::{Cycle, Front, Layout, Precision};
pub use pipeline::{solve, solve_or_leave};
pub use problem::{Call, Plan, PreciseTape, Routine, Stated, Tapes};
