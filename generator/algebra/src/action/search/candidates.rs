//! What the search hands on to be measured in floating point.

use minsolve_core::sorting::Sort;

use super::finish::{Choice, finish};
use super::stored::Template;
use super::tournament::TASK;
use super::walk::Walk;
use crate::budget::Budget;
use crate::error::Result;

/// Variants from one tournament.
const VARIANTS: usize = 64;
/// Random bases that are tried in each template.
const BASES: u64 = 12;
/// A variant has at most one more row than the best for every this many.
const ROWS_PER_EXTRA_ROW: usize = 8;

#[derive(Debug, Default)]
pub struct Candidates {
    /// The best of each kind, confirmed on two instances. Empty if the problem is too large.
    pub winners: Vec<Template>,
    /// Templates about as small as the winners, on other bases. Accuracy depends on the basis by orders of
    /// magnitude, in a way that only measuring shows.
    pub variants: Vec<Template>,
}

impl Candidates {
    /// Adds the best template of a walk, unless it rests on a chance zero of the first instance.
    pub(super) fn add(&mut self, walk: &Walk, choice: Choice, budget: &Budget) -> Result<()> {
        let Some(draft) = &walk.best else { return Ok(()) };
        let template = finish(&walk.goal, draft, choice);
        if !self.winners.contains(&template) {
            let resultant = template.as_resultant();
            let holds = |form: &Template| form.eliminate(&walk.goal.setting.system, budget).is_ok();
            self.winners.extend([template].into_iter().chain(resultant).filter(holds));
        }
        budget.check_time(TASK)
    }

    /// Adds variants from walks that are ranked best first. Two in three are resultants, where they can be.
    pub(super) fn add_variants(&mut self, ranked: &[Walk]) {
        let Some(fewest) = ranked.first().map(Walk::best_rows) else { return };
        let mut drafts = Vec::new();
        for walk in ranked {
            let near = |rows: usize| rows <= fewest + 1 + fewest / ROWS_PER_EXTRA_ROW;
            let visited = walk.visited.iter().filter(|draft| near(draft.start.shifts.len()));
            drafts.extend(visited.enumerate().map(|(place, draft)| (place, &walk.goal, draft)));
        }
        drafts.order_by_key(|&(place, _, draft)| (draft.start.shifts.len() > fewest, place));
        let first = self.variants.len();
        for round in 0..BASES {
            let before = self.variants.len();
            for (seed, &(_, goal, draft)) in (round << 32..).zip(&drafts) {
                let template = finish(goal, draft, Choice::Random(seed));
                let same = |other: &Template| {
                    other.action == template.action && other.basis == template.basis
                };
                if !self.variants[first..].iter().any(same) {
                    let resultant =
                        template.as_resultant().filter(|_| !self.variants.len().is_multiple_of(3));
                    self.variants.push(resultant.unwrap_or(template));
                }
                if self.variants.len() == first + VARIANTS {
                    return;
                }
                if self.variants.len() == before + VARIANTS / 3 {
                    break;
                }
            }
        }
    }
}
