//! Chooses a second template, for the instances on which the first fails the check.
//!
//! A template loses its digits where its own basis is nearly dependent, or where its own action has nearly the same value
//! at several roots. Another one does so on other instances, and costs a tenth of a retry in twice the precision.

use minsolve_core::sorting::Sort;

use super::ActionPlan;
use super::search::Template;
use super::trial::Trial;
use super::tune::tune;
use super::tuning::Tuning;
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::EXTENDED_COST;
use crate::parallel;

/// With a smaller share of the sample to retry, a second template is not worth its tables.
const WORTH_ONE: f64 = 0.015;
/// It has to cost under this share of what it replaces.
const WORTHWHILE: f64 = 0.75;
/// Each round takes one in this many of the failed cases, and leaves at most so many candidates.
const ROUNDS: [(usize, usize); 2] = [(8, 8), (1, 1)];
const MOST_CASES: usize = 256;

/// The one of `others` that does best where `first` fails, if that pays.
pub fn choose_second(
    first: &ActionPlan,
    others: &[(Template, ActionPlan)],
    trial: &Trial,
    budget: &Budget,
) -> Result<Option<(Template, Tuning)>> {
    let (share, failures) = trial.failures(first, MOST_CASES);
    if share < WORTH_ONE {
        return Ok(None);
    }
    // What the second template fails on is retried with the first.
    let cost = |plan: &ActionPlan, stride| {
        plan.base_cost()
            + first.base_cost() * (failures.cost(plan, stride) / plan.base_cost() - 1.0)
    };
    let like_first = |(template, plan): &(Template, ActionPlan)| {
        let tuning = Tuning { precision: first.tuning.precision, ..plan.tuning };
        (0.0, template.clone(), plan.clone().with_tuning(tuning))
    };
    // On a hard instance a true root loses so many digits that a redundant basis would pass it for a false one.
    let others = others.iter().filter(|(_, plan)| !plan.layout().redundant);
    let mut field: Vec<_> = others.map(like_first).collect();
    for (stride, survivors) in ROUNDS {
        parallel::try_map(&mut field, |(base_cost, _, plan)| {
            budget.check_time("choosing a second template")?;
            *base_cost = cost(plan, stride);
            Ok(())
        })?;
        field.order_by(|a, b| a.0.total_cmp(&b.0));
        field.truncate(survivors);
    }
    let Some((_, template, mut plan)) = field.pop() else { return Ok(None) };
    tune(&mut plan, &failures, 1, budget)?;
    Ok((cost(&plan, 1) < WORTHWHILE * EXTENDED_COST * first.base_cost())
        .then_some((template, plan.tuning)))
}
