//! A finished action-matrix solver, from a search or from a record: its plan, its figures and what to store.

use minsolve_core::Isa;
use minsolve_core::solver::Stage;

use super::choose::{Choice, choose, size};
use super::lower::lower_with;
use super::recentre::recentred;
use super::search::{Template, search};
use super::second::choose_second;
use super::trial::{Trial, extra_passes};
use super::tune::tune;
use super::{ActionPlan, StoredPlan, lower};
use crate::algebra::Analysis;
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::{Effort, ExactCount, Figures, Size, Subject, measure, share_found};
use crate::graph::Problem;
use crate::spec::Backend;

/// Scenes that the smallest templates are measured on.
const SCENES_FOR_SMALLEST: usize = 200;
/// Finding all complex roots costs about this many first attempts.
const COMPLEX_COST: usize = 150;
/// While the measured ones are unreliable, up to this many finalists are measured, unless they find less than this share.
const MOST_MEASURED: usize = 3;
const WORTH_ANOTHER: f64 = 0.85;

pub struct ActionSolver {
    pub plan: ActionPlan,
    /// Their `reason` is left empty.
    pub figures: Figures,
    pub stored: StoredPlan,
}

/// `None` if every template would be too large; with `small_only`, the bound on that is lower.
pub fn search_and_choose(
    problem: &Problem,
    analysis: &Analysis,
    effort: u32,
    small_only: bool,
    budget: &Budget,
) -> Result<Option<ActionSolver>> {
    let count = ExactCount::of(analysis);
    let candidates = search(problem, analysis, effort, small_only, budget)?;
    let Some(Choice { finalists, others, trial, smallest: [smallest_basis_plan, smallest_plan] }) =
        choose(problem, candidates, count.distinct, budget)?
    else {
        return Ok(None);
    };
    let mut best: Option<ActionSolver> = None;
    let found = |solver: &ActionSolver| solver.figures.accuracy.least_found();
    let rank = |solver: &ActionSolver| match (
        solver.figures.is_reliable(),
        solver.figures.accuracy.round_numbers,
    ) {
        (true, Some(round)) => (true, round.found),
        (is_reliable, _) => (is_reliable, found(solver)),
    };
    // The trial has no round instances, and leaves out the rescue of special families. Those only show in the measurement.
    for (template, mut plan) in finalists.into_iter().take(MOST_MEASURED) {
        let mut second = None;
        if !budget.was_hurried() {
            tune(&mut plan, &trial, 1, budget)?;
            second = choose_second(&plan, &others, &trial, budget)?;
        }
        let (second_plan, second_tuning) = second.unzip();
        let stored = StoredPlan {
            plan: None,
            tuning: Some(plan.tuning),
            second_plan,
            second_tuning,
            smallest_basis_plan: smallest_basis_plan.clone(),
            smallest_plan: smallest_plan.clone(),
        };
        let solver = replay(problem, template, stored, count, budget)?;
        if solver.figures.is_reliable() && solver.figures.finds_round_instances() {
            return Ok(Some(solver));
        }
        best = best.filter(|best| rank(best) >= rank(&solver)).or(Some(solver));
        // Another template does not cure a formulation, or a sample, that misses this much.
        if budget.was_hurried() || best.as_ref().is_some_and(|best| found(best) < WORTH_ANOTHER) {
            break;
        }
    }
    Ok(best)
}

/// The plan of a template for a problem with this many different `roots`, with the second template and the tuning that
/// are `stored`. It is not measured.
pub fn rebuild(
    problem: &Problem,
    template: &Template,
    stored: &StoredPlan,
    roots: usize,
    budget: &Budget,
) -> Result<ActionPlan> {
    let elimination = template.instantiate(problem, budget)?;
    let about_an_origin = recentred(problem, template, &elimination, budget);
    budget.check_time("confirming a template")?;
    let mut plan = lower_with(problem, elimination, about_an_origin);
    plan.roots = Some(roots);
    plan.monomials = template.in_words(problem);
    plan.set_tuning(stored.current_tuning().unwrap_or(plan.tuning));
    if let Some(template) = &stored.second_plan {
        let second = lower(problem, template.instantiate(problem, budget)?);
        let (tuning, monomials) =
            (stored.second_tuning.unwrap_or(second.tuning), template.in_words(problem));
        plan.second = Some(Box::new(
            ActionPlan { monomials, roots: Some(roots), ..second }.with_tuning(tuning),
        ));
    }
    Ok(plan)
}

/// Takes the templates and their tuning as they are `stored`, confirms them, and measures them.
pub fn replay(
    problem: &Problem,
    template: Template,
    stored: StoredPlan,
    count: ExactCount,
    budget: &Budget,
) -> Result<ActionSolver> {
    let mut plan = rebuild(problem, &template, &stored, count.distinct, budget)?;
    if stored.current_tuning().is_none() {
        let trial = Trial::new(problem, &plan);
        tune(&mut plan, &trial, 1, budget)?;
    }
    let smallest = |template: &Option<Template>| -> Result<Option<Size>> {
        let Some(template) = template else { return Ok(None) };
        let mut plan = lower(problem, template.instantiate(problem, budget)?);
        plan.roots = Some(count.distinct);
        let found = with_subject(&plan, count, |subject| {
            share_found(problem, subject, SCENES_FOR_SMALLEST, budget)
        })?;
        Ok(Some(Size { found: Some(found), ..size(template, &plan).into() }))
    };
    let smallest_basis = smallest(&stored.smallest_basis_plan)?;
    let smallest = match stored.smallest_plan == stored.smallest_basis_plan {
        true => smallest_basis,
        false => smallest(&stored.smallest_plan)?,
    };
    let accuracy = with_subject(&plan, count, |subject| measure(problem, subject, budget))?;
    let figures = Figures {
        template: Some(size(&template, &plan).into()),
        smallest_basis,
        smallest,
        ..Figures::new(count, Backend::ActionMatrix, plan.operations(), accuracy)
    };
    let stored = StoredPlan { plan: Some(template), tuning: Some(plan.tuning), ..stored };
    Ok(ActionSolver { plan, figures, stored })
}

fn with_subject<R>(plan: &ActionPlan, count: ExactCount, body: impl FnOnce(&Subject) -> R) -> R {
    body(&Subject {
        solve: &|count, source, sink| {
            let retries = plan.solve(Isa::widest(), Stage::Rescue, count, source, sink);
            Effort {
                retries: Some(retries),
                operations: extra_passes(retries) as usize * plan.operations(),
            }
        },
        solve_complex: &|input| plan.solve_complex(input),
        roots: count.distinct,
        solve_cost: plan.operations(),
        complex_cost: COMPLEX_COST * plan.operations(),
    })
}
