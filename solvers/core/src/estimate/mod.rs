//! Robust estimation: from raw measurements to a refined model and its inliers.
//!
//! A spec's `estimate` section names a model and the residual of one measurement. The estimator draws
//! minimal samples and solves them in batches (RANSAC), optimises the promising hypotheses locally, and
//! fits the best one with a robust loss on the model's manifold. It then asks whether chance could have
//! given those inliers, and whether a quite different model explains them as well.
//!
//! All of that is compiled once. A solver brings only its few small programs.

mod chance;
mod decide;
mod density;
mod fit;
mod manifold;
mod measurements;
mod minimal;
mod options;
mod outcome;
mod programs;
mod refine;
mod rival;
mod run;
mod sampler;
mod search;
mod sums;
mod table;

pub use options::{Options, Sampling};
pub use outcome::{Error, Estimate};

/// What the generator, generated code and the bindings of the same version use. It carries no promise
/// of stability.
#[doc(hidden)]
pub mod internal {
    pub use super::manifold::{Kind, Part};
    pub use super::minimal::MinimalSolver;
    pub use super::programs::{Body, InputRole, Kernel, Programs, RowProgram, Sweep};
    pub use super::run::{Job, Task};
}
