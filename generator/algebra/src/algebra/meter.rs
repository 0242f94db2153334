//! Counted work, so that giving up happens at the same point on every machine.

use crate::budget::Budget;
use crate::error::Error;

/// Work between two looks at the clock.
const CLOCK_INTERVAL: u64 = 1 << 20;

/// Why a computation ended early.
#[derive(Debug)]
pub enum Stop {
    /// The counted work passed its cap.
    TooHard,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failed(error)
    }
}

pub type Metered<T> = Result<T, Stop>;

/// `None` if the work passed its cap.
pub fn unless_too_hard<T>(result: Metered<T>) -> Result<Option<T>, Error> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Stop::TooHard) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// A budget with a count of work. One unit is about one vector multiply-add modulo a prime.
#[derive(Debug)]
pub struct Meter<'a> {
    pub budget: &'a Budget,
    task: &'static str,
    spent: u64,
    cap: u64,
}

impl<'a> Meter<'a> {
    /// `task` completes "while ...".
    pub fn new(budget: &'a Budget, task: &'static str, cap: u64) -> Self {
        Self { budget, task, spent: 0, cap }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn spend(&mut self, work: usize) -> Metered<()> {
        let before = self.spent;
        self.spent = before.saturating_add(work as u64);
        if self.spent > self.cap {
            return Err(Stop::TooHard);
        }
        if before == 0 || before / CLOCK_INTERVAL != self.spent / CLOCK_INTERVAL {
            self.budget.check_time(self.task)?;
        }
        Ok(())
    }

    pub fn memory(&self, bytes: usize) -> Metered<()> {
        Ok(self.budget.check_memory(bytes, self.task)?)
    }

    pub fn degree(&self, degree: u32) -> Metered<()> {
        Ok(self.budget.check_degree(degree, self.task)?)
    }
}
