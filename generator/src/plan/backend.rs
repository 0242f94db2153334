//! Plans one polynomial system as it stands, choosing the back end.

use super::record::Record;
use super::{Engine, Plan};
use crate::action::{self, ActionSolver, StoredPlan};
use crate::algebra;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::figures::{ExactCount, Figures};
use crate::graph::Problem;
use crate::homotopy::{self, Storage};
use crate::spec::Backend;

/// With more solutions than this, the eigenvalue problem alone costs as much as tracking the paths.
const MOST_SOLUTIONS: usize = 100;
/// Up to this many, an action matrix is still tried for a problem that a homotopy leaves roots out of.
const MOST_SOLUTIONS_AS_FALLBACK: usize = 256;
/// Tracking a path costs about this many times a homotopy's recorded operations, in the unit of an action matrix's price.
const STEPS_PER_PATH: f64 = 500.0;
/// And hardly less than this, so a cheaper template needs no comparing.
const LEAST_PATH_PRICE: f64 = 200_000.0;
/// For a homotopy that was asked for, the exact count gets one part in this many of `auto`'s work.
const SHARE_FOR_ASKED: u64 = 8;
const ASKED: &str = "it was asked for";

/// One system as each back end takes it. They differ at most in the unit of the unknowns.
#[derive(Clone, Copy)]
pub struct Systems<'a> {
    pub for_templates: &'a Problem,
    pub for_paths: &'a Problem,
}

/// A problem, and what every way of planning it takes.
struct Planner<'a> {
    systems: Systems<'a>,
    effort: u32,
    storage: &'a Storage<'a>,
    budget: &'a Budget,
}

/// A fresh plan on `backend`.
pub fn search(
    systems: Systems,
    backend: Backend,
    effort: u32,
    storage: &Storage,
    budget: &Budget,
) -> Result<Plan> {
    let (planner, problem) = (Planner { systems, effort, storage, budget }, systems.for_templates);
    match backend {
        Backend::Homotopy => planner.homotopy(ASKED.into(), planner.quick_count(ASKED)?),
        Backend::ActionMatrix => {
            let analysis =
                algebra::analyze(problem, u64::MAX, budget)?.expect("the work has no cap");
            let solver = action::search_and_choose(problem, &analysis, effort, false, budget)?
                .ok_or_else(|| {
                    Error::new("no action matrix: every template would be too large")
                        .at(problem.place.clone())
                        .help("raise --effort, or use `backend: auto` or `backend: homotopy`")
                })?;
            Ok(planner.action(solver, ASKED.into()))
        }
        Backend::Auto => planner.automatic(),
    }
}

/// Takes the template or the start system that is on record, and works out everything else again.
pub fn replay(
    problem: &Problem,
    record: Record,
    storage: &Storage,
    budget: &Budget,
) -> Result<Plan> {
    let systems = Systems { for_templates: problem, for_paths: problem };
    let planner = Planner { systems, effort: record.effort, storage, budget };
    let (mut stored, Figures { reason, smallest_basis, smallest, .. }) =
        (record.action, record.figures);
    let Some(template) = stored.plan.take() else {
        let exact = planner.quick_count(&reason)?;
        return planner.homotopy(reason, exact);
    };
    let analysis = algebra::analyze(problem, u64::MAX, budget)?.expect("the work has no cap");
    let mut solver = action::replay(problem, template, stored, ExactCount::of(&analysis), budget)?;
    // A record of the first release has these sizes without their templates.
    solver.figures.smallest_basis = solver.figures.smallest_basis.or(smallest_basis);
    solver.figures.smallest = solver.figures.smallest.or(smallest);
    Ok(planner.action(solver, reason))
}

impl Planner<'_> {
    /// An action matrix if it is reliable and cheap; otherwise the back end that delivers more, or as much for less.
    fn automatic(&self) -> Result<Plan> {
        let Self { systems: Systems { for_templates: problem, .. }, effort, budget, .. } = *self;
        let Some(analysis) = algebra::analyze(problem, algebra::QUICK, budget)? else {
            return self
                .homotopy("the Groebner basis is too large for a small template".into(), None);
        };
        let count = ExactCount::of(&analysis);
        let templates = || action::search_and_choose(problem, &analysis, effort, true, budget);
        if count.solutions > MOST_SOLUTIONS {
            let reason = format!("{} solutions are too many for a small template", count.solutions);
            let tracked = self.homotopy(reason, Some(count));
            let is_complete = tracked
                .as_ref()
                .map(|plan| &plan.record.figures)
                .is_ok_and(|figures| figures.omissions.is_empty() && figures.is_reliable());
            if is_complete || count.solutions > MOST_SOLUTIONS_AS_FALLBACK || budget.is_spent() {
                return tracked;
            }
            return match templates()?.filter(|solver| solver.figures.is_reliable()) {
                Some(solver) => Ok(self.action(solver, "a homotopy misses roots".into())),
                None => tracked,
            };
        }
        let Some(solver) = templates()? else {
            return self.homotopy("every template would be too large".into(), Some(count));
        };
        let (price, found, reliable) = (
            solver.plan.price(),
            solver.figures.accuracy.least_found(),
            solver.figures.is_reliable(),
        );
        if reliable && price <= LEAST_PATH_PRICE * count.distinct as f64 {
            return Ok(self.action(
                solver,
                "its template was measured to be accurate, and costs less than tracking paths"
                    .into(),
            ));
        }
        let reason = match reliable {
            true => "it costs less than the best template".to_owned(),
            false => {
                format!("the best action matrix finds only {:.1}% of the scenes", 100.0 * found)
            }
        };
        let is_better = |figures: &Figures| {
            let is_cheaper =
                STEPS_PER_PATH * ((figures.paths.unwrap_or(0) * figures.operations) as f64) < price;
            figures.omissions.is_empty()
                && if reliable {
                    figures.is_reliable() && is_cheaper
                } else {
                    figures.accuracy.least_found() > found
                }
        };
        match self.homotopy(reason, Some(count)) {
            Ok(tracked) if is_better(&tracked.record.figures) => Ok(tracked),
            // A budget may stop the work, but not decide between plans.
            Err(error) if budget.is_spent() => Err(error),
            _ => Ok(self.action(solver, "a homotopy does no better".into())),
        }
    }

    /// The exact count for a homotopy that is taken for this `reason`, if that is finite and quick to get.
    fn quick_count(&self, reason: &str) -> Result<Option<ExactCount>> {
        let work = algebra::QUICK / if reason == ASKED { SHARE_FOR_ASKED } else { 1 };
        match algebra::analyze(self.systems.for_paths, work, self.budget) {
            Err(error) if self.budget.is_spent() => Err(error),
            analysis => Ok(analysis.ok().flatten().as_ref().map(ExactCount::of)),
        }
    }

    fn action(&self, ActionSolver { plan, figures, stored }: ActionSolver, reason: String) -> Plan {
        let record = Record::new(
            self.systems.for_paths.hash,
            self.effort,
            Figures { reason, ..figures },
            stored,
        );
        Plan { engine: Engine::Action(Box::new(plan)), record }
    }

    fn homotopy(&self, reason: String, exact: Option<ExactCount>) -> Result<Plan> {
        let (plan, figures) =
            homotopy::plan(self.systems.for_paths, reason, exact, self.storage, self.budget)?;
        let record =
            Record::new(self.systems.for_paths.hash, self.effort, figures, StoredPlan::default());
        Ok(Plan { engine: Engine::Homotopy(Box::new(plan)), record })
    }
}
