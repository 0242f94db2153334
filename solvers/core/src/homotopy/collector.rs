//! Turns the ends of paths into distinct, polished and checked roots, and notes which paths deserve
//! another attempt.

use super::inspector::Inspector;
use super::number::Complex;
use super::path::End;
use super::points::{Metric, PointSet};
use super::system::System;
use crate::root_rules::NEARLY_REAL;
use crate::solver::PathStatus;

/// A regular root this near to where a path stalled is the path's end.
const STALLED_NEARBY: f64 = 1e-3;

/// Which roots are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// All of them.
    Complex,
    /// The real ones.
    Real,
    /// Those that real paths reach with ease.
    Easy,
}

/// Takes a root, and says whether to go on.
pub type Receiver<'a> = &'a mut (dyn FnMut(&[Complex]) -> bool + Send);

/// The state of one solve.
pub(super) struct Collector<'a> {
    pub statuses: Vec<PathStatus>,
    pub steps: u64,
    /// The paths that were lost, with where.
    pub lost: Vec<(usize, End)>,
    /// Paths that may have jumped: those that share an end, or whose end is no root.
    pub suspect: Vec<usize>,
    wanted: Wanted,
    metric: &'a Metric,
    inspector: Inspector<'a>,
    /// The regular ends with their symmetric images, and the path of each.
    ends: PointSet<'a>,
    owners: Vec<usize>,
    given: PointSet<'a>,
}

impl<'a> Collector<'a> {
    pub fn new(system: &'a System, target: &[Complex], paths: usize, wanted: Wanted) -> Self {
        Self {
            statuses: vec![PathStatus::Skipped; paths],
            steps: 0,
            lost: Vec::new(),
            suspect: Vec::new(),
            wanted,
            metric: &system.metric,
            inspector: Inspector::new(system, target),
            ends: PointSet::new(&system.metric),
            owners: Vec::new(),
            given: PointSet::new(&system.metric),
        }
    }

    /// Does not give again what `other` has given.
    pub fn leave_out(&mut self, other: &Collector) {
        other.given.points().iter().for_each(|root| self.given.push(root.clone()));
    }

    /// Takes the end of a path, perhaps not for the first time. Says whether to go on.
    pub fn take(&mut self, path: usize, mut end: End, receiver: Receiver) -> bool {
        if end.status == PathStatus::Singular && self.wanted == Wanted::Easy {
            end.status = PathStatus::Lost;
        } else if end.status == PathStatus::Singular {
            // A fixed pivot that is zero at the target also stalls a path just before its end.
            let mut root = end.point.clone();
            if self.inspector.is_regular(&mut root)
                && self.metric.distance(&end.point, &root) < STALLED_NEARBY
            {
                (end.status, end.point) = (PathStatus::Converged, root);
            }
        }
        self.steps += u64::from(end.steps);
        self.statuses[path] = end.status;
        match end.status {
            PathStatus::Converged | PathStatus::Singular => {}
            PathStatus::Lost => {
                self.lost.push((path, end));
                return true;
            }
            _ => return true,
        }
        if end.status == PathStatus::Converged
            && let Some(known) = self.known_end(&end.point)
        {
            if self.owners[known] != path {
                self.statuses[path] = PathStatus::Duplicate;
                self.suspect.extend([self.owners[known], path]);
            }
            return true;
        }
        for root in self.inspector.orbit(&end.point) {
            if end.status == PathStatus::Converged && self.known_end(&root).is_none() {
                self.ends.push(root.clone());
                self.owners.push(path);
            }
            if !self.examine(path, root, end.status == PathStatus::Singular, receiver) {
                return false;
            }
        }
        true
    }

    fn known_end(&mut self, root: &[Complex]) -> Option<usize> {
        self.ends.find(root, |known| self.inspector.is_same_root(known, root))
    }

    /// Gives `root` to the receiver if it is wanted, valid and new. It is real if its real part is a root.
    fn examine(
        &mut self,
        path: usize,
        mut root: Vec<Complex>,
        singular: bool,
        receiver: Receiver,
    ) -> bool {
        let imaginary = self.metric.length(root.iter().map(|x| x.im.into()), &root);
        if self.wanted != Wanted::Complex && imaginary >= NEARLY_REAL {
            return true;
        }
        let error =
            if self.wanted == Wanted::Easy { 0.0 } else { self.inspector.polish(&mut root) };
        if self.wanted != Wanted::Easy && !singular && !self.inspector.solves_tracked(&root) {
            self.suspect.push(path);
        }
        if self.wanted != Wanted::Complex {
            root.iter_mut().for_each(|x| x.im = 0.0);
        }
        if !self.inspector.solves_tracked(&root) {
            return true;
        }
        if !self.inspector.solves_others(&root) || self.inspector.is_excluded(&root, error) {
            if !singular {
                self.statuses[path] = PathStatus::Excluded;
            }
            return true;
        }
        if self.given.find(&root, |known| self.inspector.is_same_root(known, &root)).is_some() {
            return true;
        }
        self.given.push(root.clone());
        receiver(&root)
    }
}
