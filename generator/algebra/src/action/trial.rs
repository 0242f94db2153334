//! Runs a plan on scenes of the spec's sample and of each of its families, for choosing and tuning.

use std::sync::Arc;

use minsolve_core::solver::{Retries, Sink, Source, Stage};
use minsolve_core::{Isa, Scene, accuracy, action};

use super::ActionPlan;
use crate::figures::{
    EXTENDED_COST, FALLBACK_COST, Performance, Reference, extra_attempts, samples,
};
use crate::graph::Problem;
use crate::parallel;
use crate::program::Scenes;

/// Choosing uses other scenes than the reported measurement, which it would otherwise flatter.
const FIRST_SEED: u64 = 1 << 32;
/// The operations of one first attempt on all cases, and the bounds on those of the sample.
const WORK: usize = 800_000_000;
const SCENES: [usize; 2] = [64, 8000];
/// The sample has as many scenes as this many families.
const FAMILIES_PER_SAMPLE: usize = 4;
/// An error this large is too near to a miss.
const ROUGH: f64 = 2e-7;
/// Scenes that one thread takes at a time.
const CHUNK: usize = 128;
/// The fallback is tried on this many cases of a family. If it has more, the others are taken to fare alike.
const MOST_FALLBACKS: usize = 24;
/// Time on the families together weighs this much beside time on the sample.
const FAMILY_WEIGHT: f64 = 0.1;
/// A family's retries count up to this many first attempts. One that is always special would drown all other differences.
const MOST_FAMILY_ATTEMPTS: f64 = 2.0 * EXTENDED_COST;

/// An instance, and the solutions that a solver has to give.
#[derive(Clone)]
struct Case {
    input: Vec<f64>,
    expected: Vec<Vec<f64>>,
}

/// Cases from the sample, then from each family.
pub struct Trial {
    families: Vec<Vec<Case>>,
    reference: Arc<Reference>,
}

/// How a plan did.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub cases: usize,
    /// Those that passed the check, and yet were too far off.
    pub wrong: usize,
    /// The time, in first attempts for each instance.
    pub attempts: f64,
}

impl Outcome {
    /// Without this many errors, which are `unavoidable`.
    pub fn performance(&self, unavoidable: usize) -> Performance {
        let missed = self.wrong.saturating_sub(unavoidable) as f64 / self.cases as f64;
        Performance { attempts: self.attempts, missed }
    }
}

impl Trial {
    /// Where a scene has no truth, the real ones among the plan's complex roots stand in for it.
    pub fn new(problem: &Problem, plan: &ActionPlan) -> Self {
        let reference = Arc::new(Reference::new(problem));
        let share = FAMILIES_PER_SAMPLE + problem.families.len();
        let has_truth = problem.sample.returns.iter().any(Option::is_some);
        let cost = plan.operations() * if has_truth { 1 } else { FALLBACK_COST as usize / 8 };
        let most = (WORK / cost * FAMILIES_PER_SAMPLE / share).clamp(SCENES[0], SCENES[1]);
        let case = |scene: Scene| {
            let expected = match scene.has_truth() {
                true => vec![scene.truth],
                false => reference.solutions(&scene.input, &plan.solve_complex(&scene.input)),
            };
            Case { input: scene.input, expected }
        };
        let cases = |(index, (_, sample))| {
            let scenes = Scenes::of(problem, sample);
            let count = if index == 0 { most } else { most / FAMILIES_PER_SAMPLE };
            let count = if scenes.draws.is_empty() { 1 } else { count };
            parallel::map(0..count as u64, |seed| case(scenes.draw(FIRST_SEED + seed)))
        };
        let mut families: Vec<Vec<Case>> = samples(problem).enumerate().map(cases).collect();
        let mut trial = Self { families: Vec::new(), reference: reference.clone() };
        // No plan is to blame where the inputs do not determine the truth.
        parallel::map(families.iter_mut().flat_map(|cases| cases.chunks_mut(CHUNK)), |cases| {
            let (errors, ..) = trial.without_fallback(plan, Stage::Check, cases);
            for (Case { input, expected }, _) in
                cases.iter_mut().zip(errors).filter(|pair| pair.1 >= ROUGH)
            {
                expected.retain(|truth| !reference.is_ill_conditioned(input, truth, &Vec::new));
            }
        });
        trial.families = families;
        trial
    }

    /// The plan's base cost with its retries and errors, from the first attempt on one in `stride` of each family's cases.
    pub fn cost(&self, plan: &ActionPlan, stride: usize) -> f64 {
        self.cost_up_to(plan, stride, f64::INFINITY)
    }

    /// The same, or else any number from `bar` up as soon as it is certain to get there.
    pub fn cost_up_to(&self, plan: &ActionPlan, stride: usize, bar: f64) -> f64 {
        self.run_up_to(plan, Stage::Check, stride, bar).performance(0).operations(plan.base_cost())
    }

    /// Takes one in `stride` of each family's cases as far as the `last` stage. The next one is taken to succeed.
    pub fn run(&self, plan: &ActionPlan, last: Stage, stride: usize) -> Outcome {
        self.run_up_to(plan, last, stride, f64::INFINITY)
    }

    fn run_up_to(&self, plan: &ActionPlan, last: Stage, stride: usize, bar: f64) -> Outcome {
        let is_wrong = |error: &&f64| **error >= ROUGH;
        let solve = |cases: &'_ [Case]| {
            let (errors, retries, left_over) =
                self.without_fallback(plan, last.min(Stage::Retry), cases);
            (errors.iter().filter(is_wrong).count(), retries, left_over)
        };
        let cases = self.families.iter().map(|cases| cases.len().div_ceil(stride)).sum();
        let mut outcome = Outcome { cases, wrong: 0, attempts: 1.0 };
        for (family, cases) in self.families.iter().enumerate() {
            if outcome.performance(0).operations(plan.base_cost()) >= bar {
                break;
            }
            let cases = &cases[..cases.len().div_ceil(stride)];
            let (mut retries, mut left) = (Retries::default(), Vec::new());
            let parts = parallel::map(cases.chunks(CHUNK), solve);
            for (cases, (wrong, part, left_over)) in cases.chunks(CHUNK).zip(parts) {
                outcome.wrong += wrong;
                retries += part;
                left.extend(left_over.into_iter().map(|index| &cases[index]));
            }
            // A family that mostly needs the fallback is special for any template.
            if last == Stage::Fallback && 2 * left.len() < cases.len() {
                outcome.wrong += self.missed_by_the_fallback(plan, &left);
            }
            let attempts = extra_attempts(retries) / cases.len() as f64;
            outcome.attempts += match family {
                0 => attempts,
                _ => {
                    attempts.min(MOST_FAMILY_ATTEMPTS) * FAMILY_WEIGHT
                        / (self.families.len() - 1) as f64
                }
            };
        }
        outcome
    }

    fn missed_by_the_fallback(&self, plan: &ActionPlan, cases: &[&Case]) -> usize {
        let tried = &cases[..cases.len().min(MOST_FALLBACKS)];
        let is_missed = |case: &&Case| {
            let error = self.all_stages(plan, case);
            let is_fair = |truth: &Vec<f64>| {
                !self.reference.is_ill_conditioned(&case.input, truth, &Vec::new)
            };
            error >= ROUGH && case.expected.iter().all(is_fair)
        };
        let missed = parallel::map(tried, is_missed).into_iter().filter(|&missed| missed).count();
        missed * cases.len() / tried.len().max(1)
    }

    /// The share of the sample on which the plan's first attempt fails the check, and a trial of at most so many such
    /// cases. A family that mostly fails is left out, since it is special for any template.
    pub fn failures(&self, plan: &ActionPlan, most: usize) -> (f64, Self) {
        let failed = |cases: &Vec<Case>| -> Vec<Case> {
            let part = |cases: &[Case]| -> Vec<Case> {
                let (.., left_over) = self.without_fallback(plan, Stage::Check, cases);
                left_over.into_iter().map(|index| cases[index].clone()).collect()
            };
            parallel::map(cases.chunks(CHUNK), part).into_iter().flatten().collect()
        };
        let mut cases = failed(&self.families[0]);
        let share = cases.len() as f64 / self.families[0].len() as f64;
        for family in &self.families[1..] {
            if cases.len() < most {
                cases.extend(
                    Some(failed(family))
                        .filter(|failed| 2 * failed.len() < family.len())
                        .into_iter()
                        .flatten(),
                );
            }
        }
        cases.truncate(most);
        (share, Self { families: vec![cases], reference: self.reference.clone() })
    }

    /// The share that all stages find of the sample's first `count` cases. The fallback's part is estimated from a few.
    pub fn share_found_on_sample(&self, plan: &ActionPlan, count: usize) -> f64 {
        let cases = &self.families[0][..count.min(self.families[0].len())];
        let (errors, _, left_over) = self.without_fallback(plan, Stage::Retry, cases);
        let left: Vec<&Case> = left_over.into_iter().map(|index| &cases[index]).collect();
        let missed = self.missed_by_the_fallback(plan, &left) as f64 / cases.len() as f64;
        accuracy::share_found(&errors) - missed
    }

    /// The error on one case.
    fn all_stages(&self, plan: &ActionPlan, case: &Case) -> f64 {
        self.errors(std::slice::from_ref(case), |source, sink| {
            plan.solve(Isa::widest(), Stage::Fallback, 1, source, sink);
        })[0]
    }

    /// The error on each case, which is zero if it is left to a later stage than the `last`, and those that are.
    fn without_fallback(
        &self,
        plan: &ActionPlan,
        last: Stage,
        cases: &[Case],
    ) -> (Vec<f64>, Retries, Vec<usize>) {
        let (mut retries, mut left_over) = (Retries::default(), Vec::new());
        let mut errors = self.errors(cases, |source, sink| {
            let leave = &mut |index| left_over.push(index);
            retries = action::solve_or_leave(
                &plan.borrowed(),
                Isa::widest(),
                last,
                cases.len(),
                source,
                sink,
                leave,
            );
        });
        left_over.iter().for_each(|&index| errors[index] = 0.0);
        if last == Stage::Check {
            retries.extended = retries.retried;
        }
        (errors, retries, left_over)
    }

    /// For each case, the error of the expected solution that `solve` does worst on.
    fn errors(&self, cases: &[Case], solve: impl FnOnce(Source, Sink)) -> Vec<f64> {
        let mut errors: Vec<Vec<f64>> =
            cases.iter().map(|case| vec![f64::INFINITY; case.expected.len()]).collect();
        solve(&|index, flat| flat.copy_from_slice(&cases[index].input), &mut |index, found| {
            for (error, expected) in errors[index].iter_mut().zip(&cases[index].expected) {
                *error = error.min(self.reference.error(expected, found));
            }
        });
        errors.into_iter().map(|errors| errors.into_iter().fold(0.0, f64::max)).collect()
    }
}
