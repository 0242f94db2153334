//! What callers choose, and what they are told.

use super::path::PathStatus;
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
