//! Sets a plan's pivoting and precision by running it on the spec's scenes.

use minsolve_core::action;

use super::ActionPlan;
use super::trial::Trial;
use super::tuning::{HESSENBERG_THRESHOLDS, PRECISE_DEGREE, Precision, THRESHOLDS, Tuning, whole};
use crate::budget::Budget;
use crate::error::Result;

/// A change of setting has to gain this factor, which is more than chance gives.
const CLEAR_GAIN: f64 = 1.02;

/// Changes one setting at a time, and keeps each change that lowers the cost with its retries and errors. Those are
/// counted on one in `stride` of the cases.
pub fn tune(plan: &mut ActionPlan, trial: &Trial, stride: usize, budget: &Budget) -> Result<()> {
    let (first, degree) = (plan.tuning, plan.layout().basis);
    let mut best = (trial.cost(plan, stride), first);
    let mut consider = |change: &dyn Fn(Tuning) -> Tuning| {
        plan.set_tuning(change(best.1));
        if plan.tuning != best.1 && plan.tuning != first {
            let cost = trial.cost_up_to(plan, stride, best.0 / CLEAR_GAIN);
            best = if cost < best.0 / CLEAR_GAIN { (cost, plan.tuning) } else { best };
        }
        plan.set_tuning(best.1);
        budget.check_time("tuning the solver")
    };
    let has_choice = degree > action::HIGHEST_CLOSED_FORM;
    for precision in [Precision::Working, Precision::Chain, Precision::Polynomial].map(Some) {
        if has_choice && precision > first.precision {
            consider(&|tuning| Tuning { precision, ..tuning })?;
        }
    }
    for threshold in THRESHOLDS.map(whole) {
        consider(&|tuning| Tuning { threshold, ..tuning })?;
    }
    for hessenberg_threshold in HESSENBERG_THRESHOLDS {
        consider(&|tuning| match tuning.precision >= Some(Precision::Working) {
            true => Tuning { hessenberg_threshold, ..tuning },
            false => tuning,
        })?;
    }
    for precision in [Precision::Unpivoted, Precision::Minors].map(Some) {
        if has_choice && degree < PRECISE_DEGREE {
            consider(&|tuning| Tuning { precision, ..tuning })?;
        }
    }
    Ok(())
}
