//! A path to be tracked, and how it ended.

use super::number::Complex;
use crate::solver::PathStatus;

/// A root of the system at `from`, to be carried along the segment to `to`.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    /// The caller's number for it.
    pub id: usize,
    /// The root.
    pub start: &'a [Complex],
    /// The parameters at the start.
    pub from: &'a [Complex],
    /// The parameters at the end.
    pub to: &'a [Complex],
    /// The share of the segment that is still to go from `start`.
    pub remaining: f64,
}

impl<'a> Path<'a> {
    /// The whole path of the root `start` at `from`.
    pub fn new(id: usize, start: &'a [Complex], from: &'a [Complex], to: &'a [Complex]) -> Self {
        Self { id, start, from, to, remaining: 1.0 }
    }

    /// What is left of the path from where it stopped.
    pub(super) fn resumed(&self, end: &'a End) -> Self {
        Self { start: &end.point, remaining: end.remaining, ..*self }
    }
}

/// Where and how a path ended.
#[derive(Clone, Debug)]
pub struct End {
    /// One of `Converged`, `Singular`, `Diverged` and `Lost`.
    pub status: PathStatus,
    /// The last accepted point.
    pub point: Vec<Complex>,
    /// The share of the segment that is left from there.
    pub remaining: f64,
    /// The steps taken, accepted or not.
    pub steps: u32,
}
