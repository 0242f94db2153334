//! The action-matrix back end.
//!
//! Eliminating a template gives the matrix of multiplication by one monomial in a basis of the quotient
//! ring. Its real eigenvalues and their eigenvectors give the roots, which are polished on the original
//! equations and checked.
//!
//! An instance takes up to three passes, each only if the one before shows [`symptoms`] of trouble:
//!
//! 1. The fast pass on a [`group`] keeps one instance in each lane up to the Sturm [`chains`], then packs
//!    the [`real_roots`] of all of them densely into lanes.
//! 2. The precise pass is the same code in twice the working precision, on a [`queue`] of doubtful instances. A large
//!    solver takes it a second time, with the template of a nearby instance.
//! 3. The [`exhaustive`] pass finds all complex roots of one instance, by way of nearby instances if need be.

mod chains;
mod compiled;
mod eigenvector;
mod exhaustive;
mod fronts;
mod group;
mod layout;
mod packing;
mod passes;
mod perturbation;
mod polish;
mod polynomial;
mod problem;
mod queue;
mod real_roots;
mod symptoms;
pub mod tables;
mod transfer;
mod workspace;

pub use compiled::{Compiled, call_compiled, solve_specialised};
pub use exhaustive::{Census, census, solve_complex};
pub use layout::{Cycle, Front, Layout};
pub use passes::{Retries, observe, rehearse, solve};
pub use problem::{Call, Plan, PreciseTape, Routine, Tapes};
pub use symptoms::{SYMPTOMS, Symptoms};
