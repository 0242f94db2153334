//! Robust estimation: from raw measurements to a refined model and its inliers.
//!
//! A spec's `estimate` section, or an estimator file, names a model and the residual of each kind of measurement. The estimator
//! draws
//! minimal samples and solves them in batches (RANSAC), optimises the promising hypotheses locally, and
//! fits the best one with a robust loss on the model's manifold. It then asks whether chance could have
//! given those inliers, and whether a quite different model explains them as well.
//!
//! All of that is compiled once. A solver brings only its few small programs.

#[cfg(feature = "estimate")]
mod chance;
#[cfg(feature = "estimate")]
mod compiled;
#[cfg(feature = "estimate")]
mod decide;
#[cfg(feature = "estimate")]
mod density;
#[cfg(feature = "estimate")]
mod fit;
#[cfg(feature = "estimate")]
mod manifold;
#[cfg(feature = "estimate")]
mod measurements;
#[cfg(feature = "estimate")]
mod minimal;
mod options;
mod outcome;
#[cfg(feature = "estimate")]
mod pool;
#[cfg(feature = "estimate")]
mod programs;
#[cfg(feature = "estimate")]
mod refine;
#[cfg(feature = "estimate")]
mod repeats;
#[cfg(feature = "estimate")]
mod rival;
#[cfg(feature = "estimate")]
mod run;
#[cfg(feature = "estimate")]
mod sampler;
#[cfg(feature = "estimate")]
mod scorer;
#[cfg(feature = "estimate")]
mod screen;
#[cfg(feature = "estimate")]
mod search;
#[cfg(feature = "estimate")]
mod sums;
#[cfg(feature = "estimate")]
mod table;
#[cfg(feature = "estimate")]
mod verdict;

pub use options::{Data, Loss, Options, Sampling};
pub use outcome::{Error, Estimate, Reason};

/// What the generator, generated code and the bindings of the same version use. It carries no promise
/// of stability.
#[cfg(feature = "estimate")]
#[doc(hidden)]
pub mod internal {
    pub use super::compiled::Estimator;
    pub use super::manifold::{Kind, Part};
    pub use super::minimal::MinimalSolver;
    pub use super::programs::{
        Body, Datum, Draw, Kernel, KindPrograms, Programs, RowProgram, SamplePlan, Sweep,
    };
    pub use super::run::{Job, Task};
}
