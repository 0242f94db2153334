//! A list of paths shared out among threads. Each thread takes the next path when a lane falls free.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::path::{End, Path};
use super::settings::Settings;
use super::system::System;
use super::tracker::track;
use crate::lane::Isa;
use crate::solver::PathStatus;

/// A thread is only worth starting for this many paths.
const PATHS_PER_THREAD: usize = 16;

/// Where paths are tracked.
#[derive(Clone, Copy, Debug)]
pub struct Workers {
    /// The instruction set.
    pub isa: Isa,
    /// The most threads, this one included; 0 is one per core.
    pub threads: usize,
}

impl Workers {
    /// Tracks `paths`, and gives each end to `sink` as it comes, until that says to stop. Says whether
    /// it never did.
    pub fn track(
        self,
        system: &System,
        settings: Settings,
        paths: &[Path],
        sink: &mut (dyn FnMut(usize, End) -> bool + Send),
    ) -> bool {
        let threads = match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let (next, stopped) = (AtomicUsize::new(0), AtomicBool::new(false));
        let sink = Mutex::new(sink);
        let work = || {
            let mut source = || paths.get(next.fetch_add(1, Ordering::Relaxed)).copied();
            track(system, settings, self.isa, &mut source, &mut |id, end| {
                // A poisoned lock means that the sink panicked, which the scope passes on.
                let Ok(mut sink) = sink.lock() else { return false };
                let go_on = !stopped.load(Ordering::Relaxed) && sink(id, end);
                stopped.store(!go_on, Ordering::Relaxed);
                go_on
            });
        };
        if !paths.is_empty() {
            std::thread::scope(|scope| {
                for _ in 1..threads.min(paths.len() / PATHS_PER_THREAD) {
                    // The others do the share of a thread that cannot be started.
                    let _ = std::thread::Builder::new().spawn_scoped(scope, work);
                }
                work();
            });
        }
        !stopped.into_inner()
    }

    /// The end of each path, in order, with those that `settings` loses rescued where they can be. The
    /// paths' numbers must count from 0.
    pub fn track_all(self, system: &System, settings: Settings, paths: &[Path]) -> Vec<End> {
        let unstarted = |path: &Path| End {
            status: PathStatus::Lost,
            point: path.start.to_vec(),
            remaining: path.remaining,
            steps: 0,
        };
        let mut ends: Vec<End> = paths.iter().map(unstarted).collect();
        for settings in [settings].into_iter().chain(Settings::FALLBACKS) {
            let lost = paths.iter().zip(&ends).filter(|(_, end)| end.status == PathStatus::Lost);
            let resumed: Vec<Path> = lost.map(|(path, end)| path.resumed(end)).collect();
            let mut reached = Vec::new();
            self.track(system, settings, &resumed, &mut |id, end| {
                reached.push((id, end));
                true
            });
            reached.into_iter().for_each(|(id, end)| ends[id] = end);
        }
        ends
    }
}
