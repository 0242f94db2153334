//! Tracks a list of paths to one instance, then mends what went wrong.
//!
//! The first pass is in working precision. A path that it loses goes on from where it stopped, with
//! each of [`Settings::RESCUES`] in turn. Paths that end at the same root are tracked again from
//! the start, with shorter steps. An instance of a very different scale has an [`Approach`] first.

use super::approach::Approach;
use super::collector::{Collector, Receiver, Wanted};
use super::parallel::Workers;
use super::path::Path;
use super::settings::Settings;
use super::system::System;
use crate::solver::{PathStatus, Report};
use crate::sorting::Sort;

/// Second attempts are made in groups of this many paths.
const GROUP: usize = 256;
/// They are given up when a whole group mends fewer than this, as the input is then degenerate.
const WORTHWHILE: usize = 16;

/// Gives the roots at the end of `paths`, which all have one target and are numbered from 0, to
/// `receiver` as they are found.
pub fn solve(
    system: &System,
    paths: &[Path],
    workers: Workers,
    wanted: Wanted,
    receiver: Receiver,
) -> Report {
    let Some(first) = paths.first() else { return Report::default() };
    let approach = if wanted == Wanted::Easy { None } else { Approach::of(system, paths, workers) };
    let last_leg = approach.as_ref().map(|approach| approach.paths(first.to));
    let system = approach.as_ref().map_or(system, |approach| &approach.system);
    let collector = Collector::new(system, first.to, paths.len(), wanted, receiver);
    let mut passes = Passes { system, workers, collector };
    match last_leg {
        _ if wanted == Wanted::Easy => passes.track(Settings::REAL, paths),
        Some(paths) => passes.track_and_mend(Settings::CAREFUL, &paths),
        None => passes.track_and_mend(Settings::QUICK, paths),
    };
    let steps = passes.collector.steps + approach.as_ref().map_or(0, |approach| approach.steps);
    Report { paths: passes.collector.statuses, steps }
}

/// Each method gives `None` once the receiver has said to stop.
struct Passes<'a> {
    system: &'a System,
    workers: Workers,
    collector: Collector<'a>,
}

impl Passes<'_> {
    fn track_and_mend(&mut self, first: Settings, paths: &[Path]) -> Option<()> {
        self.track(first, paths)?;
        for settings in Settings::RESCUES {
            let mut lost = std::mem::take(&mut self.collector.lost);
            lost.order_by_key(|(id, _)| *id);
            let resumed = lost.iter().map(|(id, end)| paths[*id].resumed(end));
            let tried = self.retry(settings, &resumed.collect::<Vec<_>>())?;
            self.collector.lost.extend(lost.drain(tried..));
        }
        let mut suspect = std::mem::take(&mut self.collector.suspect);
        suspect.order();
        suspect.dedup();
        self.retry(Settings::CAREFUL, &suspect.into_iter().map(|id| paths[id]).collect::<Vec<_>>())
            .map(drop)
    }

    fn track(&mut self, settings: Settings, paths: &[Path]) -> Option<()> {
        let mut sink = |id, end| self.collector.take(id, end);
        self.workers.track(self.system, settings, paths, &mut sink).then_some(())
    }

    /// Gives the number of paths that it tried.
    fn retry(&mut self, settings: Settings, paths: &[Path]) -> Option<usize> {
        let mut tried = 0;
        for group in paths.chunks(GROUP) {
            self.track(settings, group)?;
            tried += group.len();
            let statuses = group.iter().map(|path| self.collector.statuses[path.id]);
            let failed =
                |status: &PathStatus| matches!(status, PathStatus::Lost | PathStatus::Duplicate);
            if group.len() - statuses.filter(failed).count() < WORTHWHILE {
                break;
            }
        }
        Some(tried)
    }
}
