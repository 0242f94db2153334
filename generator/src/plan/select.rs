//! Finds a problem's plan: from its record if that still fits, otherwise by search, choosing the back end.

use std::path::PathBuf;

use super::action::{self, ActionPlan, Choice};
use super::record::{Figures, Record};
use super::{Engine, Plan, homotopy, template};
use crate::algebra::{self, Analysis};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::Problem;
use crate::spec::Backend;

const DEFAULT_EFFORT: u32 = 1;
/// With more solutions than this, the eigenvalue problem alone costs as much as tracking the paths.
const MOST_SOLUTIONS: usize = 100;
/// The share of scenes that an action matrix has to find for `auto` to take it.
const ACCURATE: f64 = 0.99;

/// What a plan is wanted for.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Overrides the spec's back end.
    pub backend: Option<Backend>,
    /// `None` is the record's, or else the default.
    pub effort: Option<u32>,
    /// Search for a template even if the record has one.
    pub search: bool,
    /// Only verify a stored start system; never compute one.
    pub verify_only: bool,
    /// Folders that may hold the problem's record and start system, in order of preference.
    pub folders: Vec<PathBuf>,
    /// The folder for checkpoints of long work.
    pub checkpoints: Option<PathBuf>,
}

pub fn plan(problem: &Problem, request: &Request, budget: &Budget) -> Result<Plan> {
    let backend = request.backend.unwrap_or(problem.backend);
    let mut effort = request.effort;
    for folder in &request.folders {
        let path = Record::path(folder, &problem.name);
        let Some(record) = Record::read(&path)? else { continue };
        let effort = *effort.get_or_insert(record.effort);
        let fits = record.is_for(problem.hash)
            && [Backend::Auto, record.figures.backend].contains(&backend);
        if fits && record.plan.is_none() {
            return by_homotopy(problem, record.figures.reason, effort, request, budget);
        }
        if fits && effort == record.effort && !request.search {
            let advice = format!("if {} is damaged, delete it or pass --search", path.display());
            return replay(problem, record, budget).map_err(|error| error.or_help(advice));
        }
    }
    let effort = effort.unwrap_or(DEFAULT_EFFORT);
    match backend {
        Backend::Homotopy => {
            by_homotopy(problem, "it was asked for".into(), effort, request, budget)
        }
        Backend::ActionMatrix => {
            by_action_matrix(problem, effort, true, budget)?.map_err(|reason| {
                Error::new(format!("no action matrix: {reason}"))
                    .at(problem.place.clone())
                    .help("raise --effort, or use `backend: auto` or `backend: homotopy`")
            })
        }
        Backend::Auto => automatic(problem, effort, request, budget),
    }
}

fn automatic(problem: &Problem, effort: u32, request: &Request, budget: &Budget) -> Result<Plan> {
    let mut first = match by_action_matrix(problem, effort, false, budget)? {
        Ok(plan) if plan.record.figures.accuracy.found >= ACCURATE => return Ok(plan),
        Ok(plan) => plan,
        Err(reason) => return by_homotopy(problem, reason, effort, request, budget),
    };
    let found = first.record.figures.accuracy.found;
    let reason = format!("the best action matrix finds only {:.1}% of the scenes", 100.0 * found);
    match by_homotopy(problem, reason.clone(), effort, request, budget) {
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
    let candidates = template::search(problem, &analysis, effort, !forced, budget)?;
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
fn replay(problem: &Problem, record: Record, budget: &Budget) -> Result<Plan> {
    let template = record.plan.expect("the caller checked");
    let mut plan = action::lower(problem, template.instantiate(problem, budget)?);
    let analysis = algebra::analyze(problem, u64::MAX, budget)?.expect("the work has no cap");
    let counts = [analysis.solutions, analysis.distinct.unwrap_or(analysis.solutions)];
    match record.tuning {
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
    template: template::Template,
    plan: ActionPlan,
) -> Plan {
    let mut record = Record::new(problem.hash, effort, figures, Some(template));
    record.tuning = Some(plan.tuning);
    Plan { engine: Engine::Action(Box::new(plan)), record }
}

fn figures(
    problem: &Problem,
    template: &template::Template,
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
        operations: plan.operations(),
        accuracy: action::measure(problem, plan, distinct, budget)?,
    })
}

fn by_homotopy(
    problem: &Problem,
    reason: String,
    effort: u32,
    request: &Request,
    budget: &Budget,
) -> Result<Plan> {
    let (plan, figures) = homotopy::plan(problem, reason, request, budget)?;
    let record = Record::new(problem.hash, effort, figures, None);
    Ok(Plan { engine: Engine::Homotopy(Box::new(plan)), record })
}
