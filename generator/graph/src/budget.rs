//! Limits on the work done for one spec, and progress messages while it runs.
//!
//! Choices between plans depend on counted operations, never on the clock, so that every machine makes the
//! same ones. A budget only stops work with an error, unless the plan is not to be stored and may be hurried.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// Work shorter than this stays silent, and progress lines are at least this far apart.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(2);

/// The share of the time after which a search that may hurry settles for what it has. Measuring takes the rest.
const HURRY_AFTER: f64 = 0.5;

/// What the work on one spec may use.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock seconds (`--max-seconds`).
    pub seconds: f64,
    /// Megabytes in the largest table (`--max-memory`).
    pub megabytes: usize,
    /// Total degree of any polynomial in the unknowns (`--max-degree`).
    pub degree: u32,
    /// Depth of brackets, operators and calls in an expression (`--max-nesting`).
    pub nesting: usize,
}

impl Limits {
    /// The most that `degree` can be: exponents are stored in few bits.
    #[doc(hidden)]
    pub const HIGHEST_DEGREE: u32 = 1024;
    /// The most that `nesting` can be: expressions are read by recursion.
    #[doc(hidden)]
    pub const DEEPEST_NESTING: usize = 200;
}

impl Default for Limits {
    fn default() -> Self {
        Self { seconds: 600.0, megabytes: 2048, degree: 64, nesting: 64 }
    }
}

/// Limits with a running clock.
#[derive(Debug)]
pub struct Budget {
    pub limits: Limits,
    start: Instant,
    /// Whether a table has been refused for its size.
    out_of_memory: AtomicBool,
    may_hurry: AtomicBool,
    hurried: AtomicBool,
    /// When progress was last shown; `None` keeps quiet.
    last_shown: Option<Mutex<Instant>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Limits::default(), false)
    }
}

impl Budget {
    pub fn new(limits: Limits, show_progress: bool) -> Self {
        let start = Instant::now();
        let last_shown = show_progress.then(|| Mutex::new(start));
        let [out_of_memory, may_hurry, hurried] = Default::default();
        Self { limits, start, out_of_memory, may_hurry, hurried, last_shown }
    }

    pub fn allow_hurry(&self) {
        self.may_hurry.store(true, Ordering::Relaxed);
    }

    /// Whether work that only improves a plan is to be left undone, since the time is running out.
    pub fn hurry(&self) -> bool {
        let is_late = self.may_hurry.load(Ordering::Relaxed)
            && self.start.elapsed().as_secs_f64() > HURRY_AFTER * self.limits.seconds;
        self.hurried.fetch_or(is_late, Ordering::Relaxed) || is_late
    }

    pub fn was_hurried(&self) -> bool {
        self.hurried.load(Ordering::Relaxed)
    }

    /// Whether the time is up or the memory has run out, so that a larger budget might do better.
    pub fn is_spent(&self) -> bool {
        self.start.elapsed().as_secs_f64() > self.limits.seconds
            || self.out_of_memory.load(Ordering::Relaxed)
    }

    /// Fails once the time is up. `task` completes "while ...", as in "computing a Groebner basis".
    pub fn check_time(&self, task: &str) -> Result<()> {
        let seconds = self.limits.seconds;
        if self.start.elapsed().as_secs_f64() <= seconds {
            return Ok(());
        }
        Err(Error::new(format!("the time budget of {seconds} s ran out while {task}"))
            .help("raise it with --max-seconds"))
    }

    /// Fails if a table of `bytes` is too large. Call it before allocating.
    pub fn check_memory(&self, bytes: usize, task: &str) -> Result<()> {
        let megabytes = self.limits.megabytes;
        if bytes <= megabytes.saturating_mul(1 << 20) {
            return Ok(());
        }
        self.out_of_memory.store(true, Ordering::Relaxed);
        Err(Error::new(format!("the memory budget of {megabytes} MB ran out while {task}"))
            .help("raise it with --max-memory"))
    }

    /// Fails if a polynomial's degree is too high.
    pub fn check_degree(&self, degree: u32, task: &str) -> Result<()> {
        let most = self.limits.degree.min(Limits::HIGHEST_DEGREE);
        if degree <= most {
            return Ok(());
        }
        Err(Error::new(format!("degree {degree} is past the degree budget of {most} while {task}"))
            .help("raise it with --max-degree"))
    }

    /// Shows a line on standard error, unless the work is to keep quiet.
    pub fn note(&self, line: impl FnOnce() -> String) {
        if self.last_shown.is_some() {
            eprintln!("{}", line());
        }
    }

    /// Shows a line on standard error, if none was shown lately.
    pub fn progress(&self, line: impl FnOnce() -> String) {
        let Some(Ok(mut last)) = self.last_shown.as_ref().map(Mutex::try_lock) else { return };
        if last.elapsed() >= PROGRESS_INTERVAL {
            *last = Instant::now();
            eprintln!("[{:4.0} s] {}", self.start.elapsed().as_secs_f64(), line());
        }
    }
}
