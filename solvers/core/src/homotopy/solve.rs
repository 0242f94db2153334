//! Tracks a list of paths to one instance, then mends what went wrong.
//!
//! The first pass is in working precision. A path that it loses goes on from where it stopped, with
//! each of [`Settings::FALLBACKS`] in turn. Paths that end at the same root are tracked again from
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
    let collector = |system| Collector::new(system, first.to, paths.len(), wanted);
    let approach = if wanted == Wanted::Easy { None } else { Approach::of(system, paths, workers) };
    let mut direct = Passes { system, workers, collector: collector(system), receiver };
    let Some(approach) = &approach else {
        match wanted {
            Wanted::Easy => direct.track(Settings::REAL, paths),
            _ => direct.track_and_mend(Settings::QUICK, paths),
        };
        return Report { paths: direct.collector.statuses, steps: direct.collector.steps };
    };
    let system = &approach.system;
    let mut last_leg =
        Passes { system, workers, collector: collector(system), receiver: &mut *direct.receiver };
    let goes_on = last_leg.track_and_mend(Settings::CAREFUL, &approach.paths(first.to)).is_some();
    let Passes { collector: mut earlier, .. } = last_leg;
    let mut report = Report {
        paths: std::mem::take(&mut earlier.statuses),
        steps: approach.steps + earlier.steps,
    };
    if goes_on && approach.is_straight && !report.paths.iter().all(has_arrived) {
        // A tiny parameter may as well be a zero that sends most roots to infinity. The units then follow those, and lose the rest.
        direct.collector.leave_out(&earlier);
        direct.track_and_mend(Settings::QUICK, paths);
        report.steps += direct.collector.steps;
        for (status, &other) in report.paths.iter_mut().zip(&direct.collector.statuses) {
            if has_arrived(&other) || !has_arrived(status) && other != PathStatus::Skipped {
                *status = other;
            }
        }
    }
    report
}

fn has_arrived(status: &PathStatus) -> bool {
    matches!(status, PathStatus::Converged | PathStatus::Excluded)
}

/// Each method gives `None` once the receiver has said to stop.
struct Passes<'a, 'b> {
    system: &'a System,
    workers: Workers,
    collector: Collector<'a>,
    receiver: Receiver<'b>,
}

impl Passes<'_, '_> {
    fn track_and_mend(&mut self, first: Settings, paths: &[Path]) -> Option<()> {
        self.track(first, paths)?;
        for settings in Settings::FALLBACKS {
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
        let mut sink = |id, end| self.collector.take(id, end, self.receiver);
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
