//! Sets the chosen plan's numerical settings by running it on the spec's scenes.

use std::num::NonZeroU32;

use minsolve_core::{Isa, Scene, action};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::ActionPlan;
use super::choose::{FIRST_SEED_FOR_CHOOSING, MEASURING_WORK, RETRY_COST, count, draw, run};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::Problem;

/// Each pivoting threshold, and about how much its swaps add to a solver's time.
const THRESHOLDS: [(u32, f64); 3] = [(256, 0.0), (16, 0.1), (2, 0.4)];
/// Until it is tuned, a template with more rows than this pivots strictly.
const MOST_ROWS_FOR_LOOSE: usize = 20;
/// Crowding past this power of ten cannot be represented, so it never marks an instance.
const NEVER: u16 = 320;
/// One ordinary scene in this many may be taken for special.
const FALSE_ALARMS: usize = 500;
/// If more than one scene in this many is retried, it pays to be selective. Each scene that this
/// misses has to save the second number of retries.
const MANY_RETRIES: usize = 50;
const RETRIES_PER_MISS: usize = 40;
/// And no more than one scene in this many may be missed in all.
const MOST_MISSED: usize = 150;
/// Lazy polishing may leave one more scene in this many with an error above `ROUGH`, and miss none more.
const ROUGH_SCENES: usize = 1000;
const ROUGH: f64 = 1e-8;

const TASK: &str = "tuning the solver";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tuning {
    /// As `Layout::threshold`.
    pub threshold: NonZeroU32,
    /// `Layout::crowded` is ten to the minus this.
    pub crowding: u16,
    /// As `Layout::lazy`.
    pub lazy: bool,
    /// As `Layout::selective`.
    #[serde(default)]
    pub selective: bool,
}

impl Tuning {
    fn new(threshold: u32) -> Self {
        Self {
            threshold: threshold.try_into().unwrap_or(NonZeroU32::MIN),
            crowding: NEVER,
            lazy: false,
            selective: false,
        }
    }

    pub(super) fn first_guess(rows: usize) -> Self {
        Self::new(THRESHOLDS[if rows > MOST_ROWS_FOR_LOOSE { THRESHOLDS.len() - 1 } else { 0 }].0)
    }

    pub(super) fn crowded(self) -> f64 {
        // Parsing rounds the same way everywhere, and gives the literal that the module shows.
        format!("1e-{}", self.crowding)
            .parse()
            .ok()
            .filter(|value: &f64| value.is_normal())
            .unwrap_or(0.0)
    }
}

/// Takes the loosest pivoting that costs no accuracy, then the most watchful crowding test that costs few
/// retries, then lazy polishing if that is harmless. `roots` is the number of different complex roots.
pub fn tune(problem: &Problem, plan: &mut ActionPlan, roots: usize, budget: &Budget) -> Result<()> {
    let scenes = draw(problem, plan.operations(), 2 * MEASURING_WORK, FIRST_SEED_FOR_CHOOSING);
    let mut trials = Vec::new();
    for (threshold, swaps) in THRESHOLDS {
        budget.check_time(TASK)?;
        plan.tuning = Tuning::new(threshold);
        let [missed, retried] = count(problem, plan, roots, &scenes);
        let cost = swaps + RETRY_COST * retried as f64 / scenes.len() as f64;
        trials.push((plan.tuning, missed, retried, cost));
    }
    let fewest = trials.iter().map(|trial| trial.1).min().unwrap_or(0);
    let accurate = trials.iter().filter(|trial| trial.1 <= fewest + (fewest + 1).isqrt());
    let &(mut tuning, missed, mut retried, _) =
        accurate.min_by(|a, b| a.3.total_cmp(&b.3)).unwrap_or(&trials[0]);

    if retried * MANY_RETRIES > scenes.len() && !problem.keep.is_empty() {
        plan.tuning = Tuning { selective: true, ..tuning };
        let [now_missed, now_retried] = count(problem, plan, roots, &scenes);
        let pays = now_retried + RETRIES_PER_MISS * now_missed.saturating_sub(missed) < retried;
        if pays && now_missed * MOST_MISSED <= scenes.len() {
            (tuning, retried) = (plan.tuning, now_retried);
        }
    }

    // By bisection: fewer scenes are marked as the power grows. With few scenes, the power that marks none
    // of them would still mark many others, so it gets a margin.
    let (mut too_low, mut enough) = (0, NEVER);
    while 2 * retried < scenes.len() && enough - too_low > 1 + enough / 32 {
        budget.check_time(TASK)?;
        plan.tuning = Tuning { crowding: too_low.midpoint(enough), ..tuning };
        match retries(plan, &scenes) <= retried + scenes.len() / FALSE_ALARMS {
            true => enough = plan.tuning.crowding,
            false => too_low = plan.tuning.crowding,
        }
    }
    let margin = if scenes.len() < 2 * FALSE_ALARMS { enough / 4 } else { 0 };
    let tuning = Tuning { crowding: NEVER.min(enough + margin), ..tuning };

    // Fewer scenes could not show that lazy polishing is harmless.
    if scenes.len() < ROUGH_SCENES {
        plan.tuning = tuning;
        return Ok(());
    }
    budget.check_time(TASK)?;
    let [eager, lazy] = [false, true].map(|lazy| {
        plan.tuning = Tuning { lazy, ..tuning };
        let errors = run(problem, plan, roots, &scenes).0;
        [ROUGH, Scene::FOUND].map(|bound| errors.iter().filter(|&&error| error >= bound).count())
    });
    plan.tuning.lazy = lazy[0] <= eager[0] + scenes.len() / ROUGH_SCENES && lazy[1] <= eager[1];
    Ok(())
}

/// How many of the scenes take the careful path.
fn retries(plan: &ActionPlan, scenes: &[Scene]) -> usize {
    let retried = |scene: &Scene| {
        action::solve::<_, 0>(
            plan,
            Isa::Scalar,
            1,
            &|_, flat| flat.copy_from_slice(&scene.input),
            &mut |_, _| {},
        )
    };
    scenes.par_iter().map(retried).sum()
}
