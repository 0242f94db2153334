//! Chooses among templates by running them: the cheapest of those about as accurate as the best.

use minsolve_core::accuracy::Subject;
use minsolve_core::{Isa, Scene, action};
use rayon::prelude::*;

use super::{ActionPlan, lower};
use crate::action::search::{Candidates, Template};
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::Accuracy;
use crate::graph::Problem;
use crate::program::Scenes;

/// Operations spent on measuring one plan, which sets the number of scenes.
pub(super) const MEASURING_WORK: usize = 150_000_000;
/// And on each candidate that stays in the running.
const CHOOSING_WORK: usize = 4 * MEASURING_WORK;
/// And on the first round among the variants, which takes this many scenes and sets how many take part.
const SCREENING_WORK: usize = 2 * MEASURING_WORK;
const SCREENING_SCENES: usize = 128;
/// The variants that join the winners.
const FINALISTS: usize = 3;
/// In screening, a missed scene weighs as much as this many solves.
const MISS_COST: f64 = 200.0;
/// The scenes are run in this many blocks, so that a candidate can drop out early.
const BLOCKS: usize = 8;
/// A template no larger than the smallest with a basis is taken unless another is this many times faster.
const NEARLY_AS_FAST: f64 = 1.15;
/// Dividing by an unknown costs retries on special inputs, which random scenes do not show.
const LAURENT_PRICE: f64 = 1.3;
/// Missing one scene in this many is rare, and not worth more than the factor below in time.
const RARE_MISS: usize = 200;
const PRICE_OF_RARE_MISSES: f64 = 3.0;
const FEWEST_SCENES: usize = 32;
const MOST_SCENES: usize = 4000;
/// Finding all complex roots, as a scene without truth needs, costs about this many fast solves.
const COMPLEX_COST: usize = 20;
/// The careful path, which is not batched, costs about this many batched solves.
pub(super) const RETRY_COST: f64 = 40.0;
/// Choosing uses other scenes than the reported measurement, which it would otherwise flatter.
pub(super) const FIRST_SEED_FOR_CHOOSING: u64 = 1 << 32;

pub struct Choice {
    pub template: Template,
    pub plan: ActionPlan,
    /// Rows and columns of the smallest candidate whose basis has no false roots, and of the smallest of
    /// all, among those that find the truth on most scenes.
    pub smallest: [Option<[usize; 2]>; 2],
}

struct Candidate {
    template: Template,
    plan: ActionPlan,
    size: [usize; 2],
    /// Operations, weighted against templates that divide by an unknown.
    price: f64,
}

#[derive(Clone, Copy)]
struct Trial {
    missed: usize,
    /// The price with the retries.
    cost: f64,
}

/// The most misses that count as accurate. A difference within one deviation of the count is chance.
fn allowed<'a>(trials: impl Iterator<Item = &'a Trial>) -> usize {
    trials.map(|trial| trial.missed + trial.missed.isqrt()).min().unwrap_or(usize::MAX)
}

/// `roots` is the number of different complex roots. `None` if there is no candidate.
pub fn choose(
    problem: &Problem,
    Candidates { winners, variants }: Candidates,
    roots: usize,
    budget: &Budget,
) -> Result<Option<Choice>> {
    let lowered = |template: Template| {
        let plan = lower(problem, template.instantiate(problem, budget)?);
        let price =
            plan.operations() as f64 * if template.is_laurent() { LAURENT_PRICE } else { 1.0 };
        Ok(Candidate { size: size(&template, &plan), template, plan, price })
    };
    let mut candidates = winners.into_par_iter().map(lowered).collect::<Result<Vec<_>>>()?;
    candidates.sort_by(|a, b| a.price.total_cmp(&b.price));
    let Some(cheapest) = candidates.first() else { return Ok(None) };
    let scenes = draw(problem, cheapest.plan.operations(), CHOOSING_WORK, FIRST_SEED_FOR_CHOOSING);

    let operations = cheapest.plan.operations();
    let screened = SCREENING_WORK / (SCREENING_SCENES * cost_per_scene(problem, operations));
    let step = variants.len().div_ceil(screened.max(1)).max(1);
    let variants: Vec<Template> = variants.into_iter().step_by(step).take(screened).collect();
    let mut variants: Vec<Candidate> =
        variants.into_par_iter().filter_map(|variant| lowered(variant).ok()).collect();
    variants.retain(|variant| candidates.iter().all(|other| other.template != variant.template));
    candidates.extend(screen(problem, variants, roots, &scenes, budget)?);
    candidates.sort_by(|a, b| a.price.total_cmp(&b.price));

    let mut trials: Vec<Option<Trial>> = Vec::new();
    for candidate in &candidates {
        let done = || trials.iter().flatten();
        let worth_it = |best: &Trial| match best.missed {
            0 => NEARLY_AS_FAST * best.cost,
            missed if missed * RARE_MISS <= scenes.len() => PRICE_OF_RARE_MISSES * best.cost,
            _ => f64::INFINITY,
        };
        let limit = Trial {
            missed: allowed(done()),
            cost: done().map(worth_it).fold(f64::INFINITY, f64::min),
        };
        let trial = try_out(problem, candidate, roots, &scenes, limit, budget)?;
        if std::env::var_os("MINSOLVE_TRACE").is_some() {
            trace(candidate, trial, scenes.len());
        }
        trials.push(trial);
    }

    let mut by_size: Vec<_> = candidates.iter().zip(&trials).collect();
    by_size.retain(|(candidate, _)| !candidate.template.is_prereduced());
    by_size.sort_by_key(|(candidate, _)| candidate.size[0] * candidate.size[1]);
    let few = &scenes[..FEWEST_SCENES / 2];
    let works = |(candidate, trial): &&(&Candidate, &Option<Trial>)| match trial {
        Some(trial) => 2 * trial.missed < scenes.len(),
        None => 2 * count(problem, &candidate.plan, roots, few)[0] < few.len(),
    };
    let exact = by_size.iter().filter(|(candidate, _)| !candidate.plan.layout().redundant);
    let smallest = [exact.into_iter().find(works), by_size.iter().find(works)];
    let smallest = smallest.map(|entry| entry.map(|(candidate, _)| candidate.size));

    let most = allowed(trials.iter().flatten());
    let costs = trials.iter().map(|trial| trial.filter(|t| t.missed <= most).map(|t| t.cost));
    let accurate = candidates.into_iter().zip(costs).filter_map(|(candidate, cost)| {
        let small = smallest[0]
            .is_some_and(|[rows, cols]| candidate.size[0] <= rows && candidate.size[1] <= cols);
        Some((cost? * if small { 1.0 } else { NEARLY_AS_FAST }, candidate))
    });
    let best = accurate.min_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.map(|(_, Candidate { template, plan, .. })| Choice { template, plan, smallest }))
}

/// Rows and columns. Equations that are only needed to reduce the others count as rows too.
pub fn size(template: &Template, plan: &ActionPlan) -> [usize; 2] {
    [plan.layout().rows, plan.layout().columns()].map(|count| count + template.hidden_rows())
}

/// The few most promising of many candidates: each round keeps a quarter, and runs them on more scenes.
fn screen(
    problem: &Problem,
    mut candidates: Vec<Candidate>,
    roots: usize,
    scenes: &[Scene],
    budget: &Budget,
) -> Result<Vec<Candidate>> {
    let mut wanted = SCREENING_SCENES;
    while candidates.len() > FINALISTS {
        let scenes = &scenes[scenes.len().saturating_sub(wanted)..];
        let score = |candidate: Candidate| {
            budget.check_time("measuring templates")?;
            let (errors, retried) = run(problem, &candidate.plan, roots, scenes);
            let trouble = RETRY_COST * retried as f64 + MISS_COST * misses(&errors) as f64;
            Ok((candidate.price * (1.0 + trouble / scenes.len() as f64), candidate))
        };
        let mut scored = candidates.into_par_iter().map(score).collect::<Result<Vec<_>>>()?;
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        scored.truncate(FINALISTS.max(scored.len() / 4));
        candidates = scored.into_iter().map(|(_, candidate)| candidate).collect();
        wanted *= 3;
    }
    Ok(candidates)
}

fn misses(errors: &[f64]) -> usize {
    errors.iter().filter(|&&error| error >= Scene::FOUND).count()
}

fn cost_per_scene(problem: &Problem, operations: usize) -> usize {
    operations * if problem.sample.returns.iter().any(Option::is_some) { 1 } else { COMPLEX_COST }
}

/// Runs a candidate on the scenes, or gives up once it is past `limit` in either respect.
fn try_out(
    problem: &Problem,
    candidate: &Candidate,
    roots: usize,
    scenes: &[Scene],
    limit: Trial,
    budget: &Budget,
) -> Result<Option<Trial>> {
    let mut trial = Trial { missed: 0, cost: candidate.price };
    for block in scenes.chunks(scenes.len().div_ceil(BLOCKS)) {
        if trial.missed > limit.missed || trial.cost > limit.cost {
            return Ok(None);
        }
        budget.check_time("measuring templates")?;
        budget.progress(|| format!("{}: measuring templates", problem.name));
        let [missed, retried] = count(problem, &candidate.plan, roots, block);
        trial.missed += missed;
        trial.cost += candidate.price * RETRY_COST * retried as f64 / scenes.len() as f64;
    }
    Ok(Some(trial))
}

/// The scenes that were missed, and those that took the careful path.
pub(super) fn count(
    problem: &Problem,
    plan: &ActionPlan,
    roots: usize,
    scenes: &[Scene],
) -> [usize; 2] {
    let parts = scenes.par_chunks(scenes.len().div_ceil(BLOCKS)).map(|part| {
        let (errors, retried) = run(problem, plan, roots, part);
        [misses(&errors), retried]
    });
    parts.reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
}

fn trace(Candidate { template, plan, size, .. }: &Candidate, trial: Option<Trial>, scenes: usize) {
    let outcome = trial.map_or("out of the running".into(), |Trial { missed, cost }| {
        format!("{cost:.0} with retries, {missed} of {scenes} missed")
    });
    let kinds = [(template.is_prereduced(), " prereduced"), (template.is_laurent(), " Laurent")];
    let kinds: String = kinds.iter().filter(|kind| kind.0).map(|kind| kind.1).collect();
    let (layout, operations) = (plan.layout(), plan.operations());
    eprintln!(
        "candidate {}x{}{kinds}: {} chains, {} spare, {operations} operations, {outcome}",
        size[0],
        size[1],
        layout.chains.len(),
        layout.spare,
    );
}

/// The accuracy of a plan, as it is reported.
pub fn measure(
    problem: &Problem,
    plan: &ActionPlan,
    roots: usize,
    budget: &Budget,
) -> Result<Accuracy> {
    let scenes = draw(problem, plan.operations(), MEASURING_WORK, 0);
    let errors = |part| {
        budget.check_time("measuring the solver's accuracy")?;
        Ok(run(problem, plan, roots, part).0)
    };
    let parts: Result<Vec<_>> = scenes.par_chunks(FEWEST_SCENES / 2).map(errors).collect();
    Ok(Accuracy::of(&parts?.concat()))
}

pub(super) fn draw(
    problem: &Problem,
    operations: usize,
    work: usize,
    first_seed: u64,
) -> Vec<Scene> {
    let scenes = Scenes::new(problem);
    let count = (work / cost_per_scene(problem, operations)).clamp(FEWEST_SCENES, MOST_SCENES);
    // Without random numbers every scene is the same.
    let count = if scenes.draws.is_empty() { FEWEST_SCENES } else { count };
    (first_seed..).take(count).map(|seed| scenes.draw(seed)).collect()
}

/// The error on each scene, and how many took the careful path.
pub(super) fn run(
    problem: &Problem,
    plan: &ActionPlan,
    roots: usize,
    scenes: &[Scene],
) -> (Vec<f64>, usize) {
    let mut retried = 0;
    let mut subject = Subject {
        sizes: problem.returns.iter().map(|field| field.nodes.len()).collect(),
        solve: &mut |count, source, sink| {
            retried += action::solve::<_, 0>(plan, Isa::Scalar, count, source, sink);
        },
        solve_complex: &|input| action::solve_complex(plan, input),
        roots,
        filters: !problem.keep.is_empty(),
    };
    (subject.errors(scenes), retried)
}
