//! Plans one polynomial system as it stands, choosing the back end.

use super::record::Record;
use super::{Engine, Plan};
use crate::action::search::Template;
use crate::action::{self, ActionPlan, Choice, StoredPlan};
use crate::algebra::{self, Analysis};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::figures::Figures;
use crate::graph::Problem;
use crate::homotopy::{self, Storage};
use crate::spec::Backend;

/// With more solutions than this, the eigenvalue problem alone costs as much as tracking the paths.
const MOST_SOLUTIONS: usize = 100;
/// The share of scenes that an action matrix has to find for `auto` to take it.
const ACCURATE: f64 = 0.99;

/// A fresh plan on `backend`.
pub fn search(
    problem: &Problem,
    backend: Backend,
    effort: u32,
    storage: &Storage,
    budget: &Budget,
) -> Result<Plan> {
    match backend {
        Backend::Homotopy => {
            by_homotopy(problem, "it was asked for".into(), effort, storage, budget)
        }
        Backend::ActionMatrix => {
            by_action_matrix(problem, effort, true, budget)?.map_err(|reason| {
                Error::new(format!("no action matrix: {reason}"))
                    .at(problem.place.clone())
                    .help("raise --effort, or use `backend: auto` or `backend: homotopy`")
            })
        }
        Backend::Auto => automatic(problem, effort, storage, budget),
    }
}

fn automatic(problem: &Problem, effort: u32, storage: &Storage, budget: &Budget) -> Result<Plan> {
    let mut first = match by_action_matrix(problem, effort, false, budget)? {
        Ok(plan) if plan.record.figures.accuracy.found >= ACCURATE => return Ok(plan),
        Ok(plan) => plan,
        Err(reason) => return by_homotopy(problem, reason, effort, storage, budget),
    };
    let found = first.record.figures.accuracy.found;
    let reason = format!("the best action matrix finds only {:.1}% of the scenes", 100.0 * found);
    match by_homotopy(problem, reason.clone(), effort, storage, budget) {
        Ok(second) if second.record.figures.accuracy.found > found => Ok(second),
        // A budget may stop the work, but not decide between plans.
        Err(error) if budget.is_spent() => Err(error),
        _ => {
            first.record.figures.reason = format!("{reason}, but a homotopy does no better");
            Ok(first)
        }
    }
}

/// The inner error says why there is none. Unless `forced`, it gives up early on large problems.
fn by_action_matrix(
    problem: &Problem,
    effort: u32,
    forced: bool,
    budget: &Budget,
) -> Result<std::result::Result<Plan, String>> {
    let work = if forced { u64::MAX } else { algebra::QUICK };
    let Some(analysis) = algebra::analyze(problem, work, budget)? else {
        return Ok(Err("the Groebner basis is too large for a small template".into()));
    };
    let Analysis { solutions, distinct, .. } = analysis;
    if solutions > MOST_SOLUTIONS && !forced {
        return Ok(Err(format!("{solutions} solutions are too many for a small template")));
    }
    let distinct = distinct.unwrap_or(solutions);
    let candidates = action::search::search(problem, &analysis, effort, !forced, budget)?;
    let Some(Choice { template, mut plan, smallest }) =
        action::choose(problem, candidates, distinct, budget)?
    else {
        return Ok(Err("every template would be too large".into()));
    };
    action::tune(problem, &mut plan, distinct, budget)?;
    let reason = if forced {
        "it was asked for"
    } else {
        "the template is small and measured to be accurate"
    };
    let [smallest_basis, smallest] = smallest.map(|size| size.map(Into::into));
    let figures = Figures {
        smallest_basis,
        smallest,
        ..figures(problem, &template, &plan, [solutions, distinct], reason, budget)?
    };
    Ok(Ok(recorded(problem, effort, figures, template, plan)))
}

/// Takes the template from the record, and works out everything else again.
pub fn replay(
    problem: &Problem,
    record: Record,
    storage: &Storage,
    budget: &Budget,
) -> Result<Plan> {
    let Some(template) = record.action.plan else {
        return by_homotopy(problem, record.figures.reason, record.effort, storage, budget);
    };
    let mut plan = action::lower(problem, template.instantiate(problem, budget)?);
    let analysis = algebra::analyze(problem, u64::MAX, budget)?.expect("the work has no cap");
    let counts = [analysis.solutions, analysis.distinct.unwrap_or(analysis.solutions)];
    match record.action.tuning {
        Some(tuning) => plan.tuning = tuning,
        None => action::tune(problem, &mut plan, counts[1], budget)?,
    }
    let Figures { smallest_basis, smallest, reason, .. } = record.figures;
    let figures = Figures {
        smallest_basis,
        smallest,
        ..figures(problem, &template, &plan, counts, &reason, budget)?
    };
    Ok(recorded(problem, record.effort, figures, template, plan))
}

fn recorded(
    problem: &Problem,
    effort: u32,
    figures: Figures,
    template: Template,
    plan: ActionPlan,
) -> Plan {
    let stored = StoredPlan { plan: Some(template), tuning: Some(plan.tuning) };
    let record = Record::new(problem.hash, effort, figures, stored);
    Plan { engine: Engine::Action(Box::new(plan)), record }
}

fn figures(
    problem: &Problem,
    template: &Template,
    plan: &ActionPlan,
    [solutions, distinct]: [usize; 2],
    reason: &str,
    budget: &Budget,
) -> Result<Figures> {
    Ok(Figures {
        solutions,
        distinct,
        backend: Backend::ActionMatrix,
        reason: reason.to_owned(),
        template: Some(action::size(template, plan).into()),
        smallest_basis: None,
        smallest: None,
        paths: None,
        evidence: None,
        omissions: Vec::new(),
        operations: plan.operations(),
        accuracy: action::measure(problem, plan, distinct, budget)?,
    })
}

fn by_homotopy(
    problem: &Problem,
    reason: String,
    effort: u32,
    storage: &Storage,
    budget: &Budget,
) -> Result<Plan> {
    let (plan, figures) = homotopy::plan(problem, reason, None, storage, budget)?;
    let record = Record::new(problem.hash, effort, figures, StoredPlan::default());
    Ok(Plan { engine: Engine::Homotopy(Box::new(plan)), record })
}
