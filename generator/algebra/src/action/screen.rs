//! Narrows the templates of one system down to a few finalists, by what they cost on a trial.
//!
//! Many are screened on their first attempt alone, in rounds on ever more scenes. The few that are left are tuned and run
//! with their retries.

use minsolve_core::solver::Stage;
use minsolve_core::sorting::Sort;

use super::search::{Candidates, Template};
use super::trial::{Outcome, Trial};
use super::tune::tune;
use super::{ActionPlan, lower};
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::Performance;
use crate::graph::Problem;
use crate::parallel;

/// Each round of screening takes one in this many of the cases, and leaves at most so many candidates.
const ROUNDS: [(usize, usize); 2] = [(32, 12), (8, 4)];
/// Finalists are tuned on one in this many, and then run on all.
const FINAL_STRIDE: usize = 4;
/// Variants may take this many operations for each case of the first round, or else some are left out.
const SCREENING_WORK: usize = 6_000_000;
/// A template no larger than the smallest with a basis is taken unless another is this many times faster.
const NEARLY_AS_FAST: f64 = 1.1;
/// A template counts as the smallest only if it finds this share of the cases.
const WORKING: f64 = 0.9;
/// That is judged on about this many.
const CASES_FOR_SMALLEST: usize = 100;

const TASK: &str = "measuring templates";

/// A template that was tuned on a part of the trial, and run on all of it.
pub struct Finalist {
    pub(super) template: Template,
    pub(super) plan: ActionPlan,
    pub size: [usize; 2],
    /// That of a first attempt, with its surcharges.
    pub base_cost: f64,
    pub performance: Performance,
}

pub struct Screening {
    /// The cheapest first.
    pub finalists: Vec<Finalist>,
    /// All that were screened.
    pub others: Vec<(Template, ActionPlan)>,
    pub trial: Trial,
    /// The smallest template that works and whose basis has no false roots, and the smallest that works.
    pub smallest: [Option<Template>; 2],
}

#[derive(Clone)]
struct Candidate {
    template: Template,
    plan: ActionPlan,
    size: [usize; 2],
    /// Its base cost when it was last measured.
    base_cost: f64,
}

/// `roots` is the number of different complex roots. `None` if there is no candidate.
pub fn screen(
    problem: &Problem,
    candidates: Candidates,
    roots: usize,
    budget: &Budget,
) -> Result<Option<Screening>> {
    let lowered = |template: Template| {
        let mut plan = lower(problem, template.instantiate(problem, budget)?);
        plan.roots = Some(roots);
        Ok(Candidate { size: size(&template, &plan), base_cost: plan.base_cost(), template, plan })
    };
    let mut winners = parallel::try_map(candidates.winners, lowered)?;
    winners.order_by(|a, b| a.base_cost.total_cmp(&b.base_cost));
    let Some(cheapest) =
        winners.iter().find(|winner| !winner.template.is_laurent()).or(winners.first())
    else {
        return Ok(None);
    };
    let trial = Trial::new(problem, &cheapest.plan);
    let smallest = smallest(&winners, &trial, budget)?;
    let small_size = smallest[0].map(|candidate| candidate.size);
    let smallest = smallest.map(|candidate| candidate.map(|candidate| candidate.template.clone()));

    let screened = SCREENING_WORK / cheapest.plan.operations();
    let step = candidates.variants.len().div_ceil(screened.max(1)).max(1);
    let mut variants: Vec<Template> =
        candidates.variants.into_iter().step_by(step).take(screened).collect();
    variants.retain(|variant| winners.iter().all(|winner| winner.template != *variant));
    let mut field = winners;
    field.extend(parallel::map(variants, lowered).into_iter().flatten());

    let others = field.iter().map(|other| (other.template.clone(), other.plan.clone())).collect();
    let handicap = |candidate: &Candidate| {
        let small = small_size
            .is_some_and(|[rows, cols]| candidate.size[0] <= rows && candidate.size[1] <= cols);
        (if small { 1.0 } else { NEARLY_AS_FAST }) * candidate.plan.surcharge(&candidate.template)
    };
    for (stride, survivors) in ROUNDS {
        // The dearest of as many as survive is a bar for the rest, which most of those fail early.
        let (mut bar, first) = (f64::INFINITY, survivors.min(field.len()));
        for part in <[_; 2]>::from(field.split_at_mut(first)) {
            parallel::try_map(&mut *part, |candidate| {
                budget.check_time(TASK)?;
                budget.progress(|| format!("{}: {TASK}", problem.name));
                let handicap = handicap(candidate);
                candidate.base_cost =
                    handicap * trial.cost_up_to(&candidate.plan, stride, bar / handicap);
                Ok(())
            })?;
            bar = part.iter().map(|candidate| candidate.base_cost).fold(0.0, f64::max);
        }
        field.order_by(|a, b| a.base_cost.total_cmp(&b.base_cost));
        field.truncate(survivors);
    }
    let mut finalists = Vec::new();
    for mut candidate in field {
        tune(&mut candidate.plan, &trial, FINAL_STRIDE, budget)?;
        let outcome = trial.run(&candidate.plan, Stage::Fallback, 1);
        finalists.push((candidate, outcome));
    }
    // Every candidate misses the cases that are too ill-conditioned, give or take a few by chance.
    let fewest = finalists.iter().map(|(_, outcome)| outcome.wrong).min().unwrap_or(0);
    let finalist = |(candidate, outcome): (Candidate, Outcome)| Finalist {
        base_cost: handicap(&candidate) * candidate.plan.base_cost(),
        performance: outcome.performance(fewest + fewest.isqrt()),
        size: candidate.size,
        template: candidate.template,
        plan: candidate.plan,
    };
    let mut finalists: Vec<Finalist> = finalists.into_iter().map(finalist).collect();
    let cost = |finalist: &Finalist| finalist.performance.operations(finalist.base_cost);
    finalists.order_by(|a, b| cost(a).total_cmp(&cost(b)));
    Ok(Some(Screening { finalists, others, trial, smallest }))
}

/// As [`Screening::smallest`]. The size of a pre-reduced template says too little for it to count.
fn smallest<'a>(
    winners: &'a [Candidate],
    trial: &Trial,
    budget: &Budget,
) -> Result<[Option<&'a Candidate>; 2]> {
    let mut by_size: Vec<&Candidate> =
        winners.iter().filter(|winner| !winner.template.is_prereduced()).collect();
    by_size.order_by_key(|candidate| candidate.size[0] * candidate.size[1]);
    let mut found = [None; 2];
    for candidate in by_size {
        let redundant = candidate.plan.layout().redundant;
        if found[0].is_some() || found[1].is_some() && redundant {
            continue;
        }
        budget.check_time(TASK)?;
        if trial.share_found_on_sample(&candidate.plan, CASES_FOR_SMALLEST) >= WORKING {
            found = [(!redundant).then_some(candidate), found[1].or(Some(candidate))];
        }
    }
    Ok(found)
}

/// Rows and columns. Equations that are only needed to reduce the others count as rows too.
pub fn size(template: &Template, plan: &ActionPlan) -> [usize; 2] {
    [plan.layout().rows, plan.layout().columns()].map(|count| count + template.hidden_rows())
}
