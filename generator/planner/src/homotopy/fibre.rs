//! The distinct roots of one instance.

use std::cell::RefCell;

use minsolve_core::homotopy::internal::{Complex, Inspector, PointSet, Settings, System};

/// How the roots are tracked. A path that jumps could bring in a whole other component, so steps are shorter than a solver's.
pub(super) const SETTINGS: Settings = Settings::CAREFUL;

/// An instance and the roots known for it, one per orbit of the symmetries.
pub(super) struct Fibre<'a> {
    pub parameters: Vec<Complex>,
    pub roots: Vec<Vec<Complex>>,
    /// Every member of every orbit, with the number of its orbit.
    members: PointSet<'a>,
    orbits: Vec<usize>,
    inspector: RefCell<Inspector<'a>>,
}

impl<'a> Fibre<'a> {
    pub fn new(system: &'a System, parameters: Vec<Complex>) -> Self {
        let inspector = RefCell::new(Inspector::new(system, &parameters));
        Self {
            parameters,
            roots: Vec::new(),
            members: PointSet::new(&system.metric),
            orbits: Vec::new(),
            inspector,
        }
    }

    /// The number of roots, symmetric images included, in the orbits whose numbers `counts` accepts.
    pub fn count(&self, counts: impl Fn(usize) -> bool) -> usize {
        self.orbits.iter().filter(|&&orbit| counts(orbit)).count()
    }

    /// The number of the orbit of `root`, if it is known.
    pub fn find(&self, root: &[Complex]) -> Option<usize> {
        let is_same = |known: &[Complex]| self.inspector.borrow_mut().is_same_root(known, root);
        self.members.find(root, is_same).map(|member| self.orbits[member])
    }

    /// The number of the orbit of `root`, unless `nonzero` excludes it.
    pub fn insert(&mut self, root: &[Complex]) -> Option<usize> {
        if let Some(orbit) = self.find(root) {
            return Some(orbit);
        }
        if self.inspector.get_mut().is_excluded(root, SETTINGS.accuracy.powf(1.5)) {
            return None;
        }
        for member in self.inspector.get_mut().orbit(root) {
            self.members.push(member);
        }
        self.orbits.resize(self.members.points().len(), self.roots.len());
        self.roots.push(root.to_vec());
        Some(self.roots.len() - 1)
    }
}
