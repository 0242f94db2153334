//! A finished action-matrix solver, from a search or from a record: its plan, its figures and what to store.

use minsolve_core::Isa;
use minsolve_core::solver::Stage;

use super::lower::lower_with;
use super::recentre::recentred;
use super::screen::{Finalist, Screening, screen, size};
use super::search::{Template, search};
use super::second::choose_second;
use super::trial::Trial;
use super::tune::tune;
use super::{ActionPlan, StoredPlan, lower};
use crate::algebra::Analysis;
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::{
    Effort, ExactCount, Figures, Size, Subject, extra_attempts, measure, share_found,
};
use crate::graph::{Backend, Problem};

/// The smallest templates are measured on as many scenes as this much work allows, within these bounds. One with false
/// roots often needs the fallback on every scene.
const WORK_FOR_SMALLEST: usize = 600_000_000;
const SCENES_FOR_SMALLEST: [usize; 2] = [24, 200];
/// Finding all complex roots costs about this many first attempts.
const COMPLEX_COST: usize = 150;
/// Or, where a rewriting is far smaller than the stated system, this many steps on that for each root.
const POLISHING_COST: usize = 32;

pub struct ActionSolver {
    pub plan: ActionPlan,
    /// Their `reason` is for the caller to give.
    pub figures: Figures,
    pub stored: StoredPlan,
}

/// The best templates of one system, which are finished and measured one at a time.
pub struct Finalists<'a> {
    problem: &'a Problem,
    count: ExactCount,
    screening: Screening,
    budget: &'a Budget,
}

impl<'a> Finalists<'a> {
    /// `None` if every template would be too large; with `small_only`, the bound on that is lower.
    pub fn search(
        problem: &'a Problem,
        analysis: &Analysis,
        effort: u32,
        small_only: bool,
        budget: &'a Budget,
    ) -> Result<Option<Self>> {
        let count = ExactCount::of(analysis);
        let candidates = search(problem, analysis, effort, small_only, budget)?;
        let screening = screen(problem, candidates, count.distinct, budget)?;
        Ok(screening.map(|screening| Self { problem, count, screening, budget }))
    }

    /// Those that have not been measured, the most promising first.
    pub fn left(&self) -> &[Finalist] {
        &self.screening.finalists
    }

    /// Tunes the first of those on the whole trial, gives it a second template if that pays, and measures it.
    pub fn measure_next(&mut self) -> Result<Option<ActionSolver>> {
        let Screening { finalists, others, trial, smallest } = &mut self.screening;
        if finalists.is_empty() {
            return Ok(None);
        }
        let (Finalist { template, mut plan, .. }, mut second) = (finalists.remove(0), None);
        if !self.budget.was_hurried() {
            tune(&mut plan, trial, 1, self.budget)?;
            second = choose_second(&plan, others, trial, self.budget)?;
        }
        let (second_plan, second_tuning) = second.unzip();
        let [smallest_basis_plan, smallest_plan] = smallest.clone();
        let stored = StoredPlan {
            plan: None,
            tuning: Some(plan.tuning),
            second_plan,
            second_tuning,
            smallest_basis_plan,
            smallest_plan,
        };
        replay(self.problem, template, stored, self.count, self.budget).map(Some)
    }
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
            let [fewest, most] = SCENES_FOR_SMALLEST;
            let scenes = (WORK_FOR_SMALLEST / subject.complex_cost).clamp(fewest, most);
            share_found(problem, subject, scenes, budget)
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
    let step =
        plan.tapes.stated.as_ref().map_or(0, |stated| stated.equations * stated.unknowns.pow(2));
    let polishing = POLISHING_COST * count.distinct * step;
    body(&Subject {
        solve: &|count, source, sink| {
            let retries = plan.solve(Isa::widest(), Stage::Fallback, count, source, sink);
            Effort {
                retries: Some(retries),
                operations: extra_attempts(retries) as usize * plan.operations(),
            }
        },
        solve_complex: &|input| plan.solve_complex(input),
        roots: count.distinct,
        solve_cost: plan.operations(),
        complex_cost: (COMPLEX_COST * plan.operations()).max(polishing),
    })
}
