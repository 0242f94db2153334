//! The cost model, which ranks every candidate: a template while it is screened or tuned, and a finished solver of any
//! rewriting and back end.
//!
//! Time is counted in weighted operations, so that every machine makes the same choice. A solver costs
//!
//! ```text
//! base cost of a first attempt * (attempts per instance + MISS_COST * share of scenes missed)
//! ```
//!
//! and however low that is, one that is not reliable ranks below one that is.

use minsolve_core::solver::Retries;

use super::Figures;
use super::accuracy::{Counted, RetryShares, Tally};

/// A retry in twice the working precision costs about this many first attempts, and the fallback the second number.
pub const EXTENDED_COST: f64 = 10.0;
pub const FALLBACK_COST: f64 = 250.0;
/// Missing one scene in this many is as bad as a second attempt on every scene.
const MISS_COST: f64 = 1000.0;
/// A solver that finds a smaller share of any kind of scene is not reliable.
const RELIABLE: f64 = 0.99;
/// Every real root includes far and ill-conditioned ones, which hardly matter; so a smaller share will do there.
const RELIABLE_FOR_ALL_ROOTS: f64 = 0.95;
/// Nor is it if a larger share of the sample had to be set aside as ill-conditioned.
const MOST_SET_ASIDE: f64 = 0.5;
/// Fewer round instances than this say too little to choose by.
const FEWEST_ROUND: usize = 16;

/// What a candidate was measured to do with an instance.
#[derive(Clone, Copy, Debug)]
pub struct Performance {
    /// Its time with its retries, in first attempts.
    pub attempts: f64,
    /// The share of scenes that it missed.
    pub missed: f64,
}

impl Performance {
    /// What it costs if a first attempt has this `base_cost`.
    pub fn operations(self, base_cost: f64) -> f64 {
        base_cost * (self.attempts + MISS_COST * self.missed)
    }
}

/// The place of a finished solver in the ranking. The order of the fields is that of the comparison.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Cost {
    /// The share of scenes by which it falls short of being reliable.
    pub shortfall: f64,
    pub operations: f64,
}

/// What these retries cost, in first attempts.
pub fn extra_attempts(Retries { retried, extended, rescued }: Retries) -> f64 {
    weigh_retries(retried as f64, extended as f64, rescued as f64)
}

fn weigh_retries(retried: f64, extended: f64, rescued: f64) -> f64 {
    let by_second_template = if extended < retried { retried } else { 0.0 };
    by_second_template + EXTENDED_COST * extended + FALLBACK_COST * rescued
}

/// By how much the share found is too small.
pub fn shortfall(counted: Counted, tally: Tally) -> f64 {
    let wanted = if counted == Counted::AllRoots { RELIABLE_FOR_ALL_ROOTS } else { RELIABLE };
    (wanted - tally.found).max(0.0)
}

impl Figures {
    /// For a solver whose first attempt has this `base_cost`, and which can give this many `roots`.
    pub fn cost(&self, base_cost: f64, roots: usize) -> Cost {
        Cost {
            shortfall: self.shortfall() + self.share_left_out(roots),
            operations: self.performance().operations(base_cost),
        }
    }

    /// Round instances are special on purpose, so only their shortfall counts among the misses.
    pub fn performance(&self) -> Performance {
        let (mut scenes, mut missed) = (0.0, 0.0);
        for (counted, tally) in self.accuracy.tallies() {
            if matches!(counted, Counted::Sample | Counted::Family(_)) {
                scenes += tally.scenes as f64;
                missed += tally.scenes as f64 * (1.0 - tally.found);
            }
        }
        let retries = |RetryShares { retried, double_double, rescued }| {
            weigh_retries(retried, double_double, rescued)
        };
        Performance {
            attempts: 1.0 + self.accuracy.retries.map_or(0.0, retries),
            missed: missed / scenes + self.round_shortfall(),
        }
    }

    /// Whether it was measured to find its random scenes.
    pub fn is_reliable(&self) -> bool {
        self.shortfall() == 0.0
    }

    /// The same for its round instances.
    pub fn finds_round_instances(&self) -> bool {
        self.round_shortfall() == 0.0
    }

    fn shortfall(&self) -> f64 {
        let Tally { scenes, ill_conditioned, .. } = self.accuracy.sample;
        let set_aside = (ill_conditioned as f64 / scenes as f64 - MOST_SET_ASIDE).max(0.0);
        let random = self.accuracy.tallies().filter(|entry| entry.0 != Counted::RoundNumbers);
        random.map(|(counted, tally)| shortfall(counted, tally)).fold(set_aside, f64::max)
    }

    fn round_shortfall(&self) -> f64 {
        self.accuracy
            .round_numbers
            .filter(|tally| tally.scenes >= FEWEST_ROUND)
            .map_or(0.0, |tally| shortfall(Counted::RoundNumbers, tally))
    }

    /// The share of scenes that its omissions lose. A lost path leads to any root with the same chance, but a multiple
    /// root is lost every time.
    fn share_left_out(&self, roots: usize) -> f64 {
        if self.omissions.is_empty() {
            0.0
        } else if self.solutions > self.distinct {
            1.0
        } else {
            self.distinct.saturating_sub(roots).max(1) as f64 / self.distinct as f64
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::{Accuracy, ExactCount};
    use crate::graph::Backend;

    /// Of a solver with 20 roots that misses this many of 4000 scenes.
    fn missing(missed: usize) -> Figures {
        let accuracy = Accuracy { sample: Tally::new(4000, missed, 0), ..Accuracy::of(&[0.0]) };
        Figures::new(ExactCount { solutions: 20, distinct: 20 }, Backend::Homotopy, 1, accuracy)
    }

    #[test]
    fn rare_misses_and_retries_are_traded_against_time() {
        let doubled = missing(4).cost(100.0, 20);
        assert!(missing(0).cost(190.0, 20) < doubled && doubled < missing(0).cost(210.0, 20));

        let mut retrying = missing(0);
        retrying.accuracy.retries =
            Some(RetryShares { retried: 0.1, double_double: 0.1, rescued: 0.0 });
        assert_eq!(retrying.cost(100.0, 20), missing(0).cost(200.0, 20));
    }

    #[test]
    fn no_speed_makes_up_for_an_unreliable_solver() {
        assert!(missing(40).cost(1e12, 20) < missing(41).cost(1.0, 20));
        assert!(missing(100).cost(1e12, 20) < missing(200).cost(1.0, 20));
    }

    #[test]
    fn roots_that_are_left_out_count_as_misses() {
        let mut lacking = Figures { omissions: vec![String::new()], ..missing(0) };
        let one_in_twenty = lacking.cost(1.0, 19);
        assert!(missing(200).cost(1.0, 20) < one_in_twenty);
        assert!(one_in_twenty < missing(400).cost(1.0, 20));
        lacking.solutions += 1;
        assert!(missing(4000).cost(1.0, 20) < lacking.cost(1.0, 19));
    }
}
