//! What the callers of a homotopy solver choose, and what they are told.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use super::flat_io::{Sink, Source};
use crate::lane::Isa;

/// The paths of [`Options::fast`]. More find the truth more often, at more time per correct solution.
const FAST_PATHS: usize = 32;

/// How a homotopy solver runs. Start from `Options::default()` or [`Options::fast`], and set fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most threads for one instance; 0 is one per core. The default is 1. With more, solutions
    /// come in no fixed order.
    pub threads: usize,
    /// The instruction set. The default is [`Isa::best`].
    pub isa: Isa,
    /// Track only this many paths, from the anchors (scenes of the spec's `sample`) nearest to the input.
    /// If the sample gives no true unknowns, they are the first paths of the start system. The default
    /// is `None`, which finds all roots.
    pub fast_paths: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self { threads: 1, isa: Isa::best(), fast_paths: None }
    }
}

impl Options {
    /// For RANSAC: a call is hundreds of times quicker, and finds the true root only now and then.
    pub fn fast() -> Self {
        Self { fast_paths: Some(FAST_PATHS), ..Self::default() }
    }

    /// The same on at most `threads` threads; 0 is one per core.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}

/// What happened to the paths of one instance.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How each path ended. With declared symmetries there is one path per orbit of roots.
    pub paths: Vec<PathStatus>,
    /// The steps taken on all paths together.
    pub steps: u64,
}

impl Report {
    /// How many paths ended this way.
    pub fn count(&self, status: PathStatus) -> usize {
        self.paths.iter().filter(|&&own| own == status).count()
    }
}

/// How a path ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathStatus {
    /// At a regular root, real or not.
    Converged,
    /// At a root where a `nonzero` entry vanishes, or that fails an equation left out in squaring up.
    /// Only real roots are examined for that.
    Excluded,
    /// At the same root as another path, even after both were tracked again with more care.
    Duplicate,
    /// At the target, where the Jacobian is singular: a multiple root or a curve of roots.
    Singular,
    /// On its way to infinity.
    Diverged,
    /// Short of the target: the steps became too small or too many.
    Lost,
    /// Not followed to its end: the input was not finite, or the caller had accepted a root.
    Skipped,
}

/// Takes a flattened solution, and says whether to go on.
pub type Visitor<'a> = &'a mut (dyn FnMut(&[f64]) -> bool + Send);

/// What a homotopy solver offers beyond the entry points that every solver has.
pub trait Tracker: Debug + Sync + RefUnwindSafe {
    /// Shows each real solution to `visit` as it is found.
    fn solve(&self, input: &[f64], options: &Options, visit: Visitor) -> Report;
    /// The fast mode on `count` instances.
    fn run_fast(&self, isa: Isa, count: usize, source: Source, sink: Sink);
    /// The share of the sample's scenes whose truth that finds; 1 if it solves completely.
    fn fast_share(&self) -> f64;
    /// The paths of a complete solve.
    fn paths(&self) -> usize;
}
