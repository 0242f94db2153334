//! Robust estimation: from raw measurements to a refined model and its inliers.
//!
//! A spec's `estimate` section, or an estimator file, names a model and the residual of each kind of measurement. The estimator
//! draws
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
mod pool;
mod programs;
mod refine;
mod repeats;
mod rival;
mod run;
mod sampler;
mod scorer;
mod screen;
mod search;
mod sums;
mod table;
mod verdict;

pub use options::{Data, Loss, Options, Sampling};
pub use outcome::{Error, Estimate, Reason};

/// What the generator, generated code and the bindings of the same version use. It carries no promise
/// of stability.
#[doc(hidden)]
pub mod internal {
    pub use super::manifold::{Kind, Part};
    pub use super::minimal::MinimalSolver;
    pub use super::programs::{
        Body, Datum, Draw, Kernel, KindPrograms, Programs, RowProgram, SamplePlan, Sweep,
    };
    pub use super::run::{Job, Task};
}
