//! What the search for a start system works on. `seeds`, `runs`, `stored` and `anchors` are its steps.

use minsolve_core::homotopy::internal::{Complex, End, Path, Scenes, Settings, System, Workers};
use minsolve_core::random::Rng;

use super::journal::Journal;
use super::parametric::ParametricSystem;
use super::scenes::Spread;
use crate::budget::Budget;

/// What a search works on.
pub(super) struct Search<'a> {
    pub parametric: &'a ParametricSystem,
    pub system: &'a System,
    pub scenes: &'a Scenes,
    pub spread: &'a Spread,
    pub workers: Workers,
    pub budget: &'a Budget,
    pub journal: Journal,
    /// Whether to look beyond the components that hold the sample's true roots.
    pub all_components: bool,
}

impl Search<'_> {
    /// The instance whose roots are stored. It depends on the spec alone.
    pub fn base(&self) -> Vec<Complex> {
        self.spread.base(&mut Rng::new(0))
    }

    /// The end of each path, in order.
    pub fn track(&self, system: &System, settings: Settings, paths: &[Path]) -> Vec<End> {
        self.journal.ends(paths, || self.workers.track_all(system, settings, paths))
    }
}
