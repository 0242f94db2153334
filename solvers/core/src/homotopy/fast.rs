//! The fast mode in batches: one real path for each instance, from its nearest anchor.
//!
//! The nearest anchor is several times likelier to reach the truth than the tenth nearest, so a fresh
//! minimal sample is worth more than a second path. The lanes are then filled by different instances.

use super::anchors::Anchors;
use super::collector::{Collector, Wanted};
use super::number::Complex;
use super::parallel::Workers;
use super::path::{End, Path};
use super::settings::Settings;
use super::system::System;
use crate::lane::Isa;
use crate::solver::PathStatus;
use crate::sorting::Sort;

/// A batch looks among this many anchors, which are the best. Their search then takes about half as
/// long as the path.
const SEARCHED: usize = 1024;

/// The regular ends of the paths to `targets`, each with the number of its target, in that order.
pub fn ends(
    system: &System,
    anchors: &Anchors,
    isa: Isa,
    targets: &[&[Complex]],
) -> Vec<(usize, End)> {
    let path = |id: usize| {
        let scene = &anchors.scenes[*anchors.nearest(isa, targets[id], 1, SEARCHED).first()?];
        Some(Path::new(id, &scene.root, &scene.parameters, targets[id]))
    };
    let paths: Vec<Path> = (0..targets.len()).filter_map(path).collect();
    let mut ends = Vec::new();
    Workers { isa, threads: 1 }.track(system, Settings::REAL, &paths, &mut |id, end| {
        ends.extend((end.status == PathStatus::Converged).then_some((id, end)));
        true
    });
    ends.order_by_key(|&(id, _)| id);
    ends
}

/// The checked roots that one of those ends stands for: itself and its symmetric images.
pub(super) fn roots(system: &System, target: &[Complex], end: End) -> Vec<Vec<Complex>> {
    let mut roots = Vec::new();
    let mut receiver = |root: &[Complex]| {
        roots.push(root.to_vec());
        true
    };
    Collector::new(system, target, 1, Wanted::Easy).take(0, end, &mut receiver);
    roots
}
