//! The plan of one polynomial system on a given back end, with its record.

use super::engine::{Engine, Plan};
use super::record::Record;
use crate::action::{self, ActionSolver, StoredPlan};
use crate::algebra;
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::{ExactCount, Figures, Reason};
use crate::graph::Problem;
use crate::homotopy::{self, Storage};

/// For a homotopy that was asked for, the exact count gets one part in this many of `auto`'s work.
const SHARE_FOR_ASKED: u64 = 8;

pub fn action_plan(system: &Problem, effort: u32, reason: Reason, solver: ActionSolver) -> Plan {
    let ActionSolver { plan, figures, stored } = solver;
    let record = Record::new(system.hash, effort, Figures { reason, ..figures }, stored);
    Plan { engine: Engine::Action(Box::new(plan)), record, fit: None }
}

/// Without a `count`, the system is counted here if that is quick.
pub fn homotopy_plan(
    system: &Problem,
    effort: u32,
    reason: Reason,
    count: Option<ExactCount>,
    storage: &Storage,
    budget: &Budget,
) -> Result<Plan> {
    let count = if count.is_some() { count } else { quick_count(system, &reason, budget)? };
    let (plan, figures) = homotopy::plan(system, count, storage, budget)?;
    let record =
        Record::new(system.hash, effort, Figures { reason, ..figures }, StoredPlan::default());
    Ok(Plan { engine: Engine::Homotopy(Box::new(plan)), record, fit: None })
}

/// Takes the template or the start system that is on record, and works out everything else again.
pub fn replay(
    system: &Problem,
    record: Record,
    storage: &Storage,
    budget: &Budget,
) -> Result<Plan> {
    let (mut stored, Figures { reason, smallest_basis, smallest, .. }) =
        (record.action, record.figures);
    let Some(template) = stored.plan.take() else {
        return homotopy_plan(system, record.effort, reason, None, storage, budget);
    };
    let analysis = algebra::analyze(system, u64::MAX, budget)?.expect("the work has no cap");
    let mut solver = action::replay(system, template, stored, ExactCount::of(&analysis), budget)?;
    // A record of the first release has these sizes without their templates.
    solver.figures.smallest_basis = solver.figures.smallest_basis.or(smallest_basis);
    solver.figures.smallest = solver.figures.smallest.or(smallest);
    Ok(action_plan(system, record.effort, reason, solver))
}

/// The exact count for a homotopy that is taken for this `reason`, if that is finite and quick to get.
fn quick_count(system: &Problem, reason: &Reason, budget: &Budget) -> Result<Option<ExactCount>> {
    let work = match reason {
        Reason::NoGroebnerBasis => return Ok(None),
        Reason::Asked => algebra::QUICK / SHARE_FOR_ASKED,
        _ => algebra::QUICK,
    };
    match algebra::analyze(system, work, budget) {
        Err(error) if budget.is_spent() => Err(error),
        analysis => Ok(analysis.ok().flatten().as_ref().map(ExactCount::of)),
    }
}
