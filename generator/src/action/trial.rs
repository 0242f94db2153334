//! Runs a plan on scenes of the spec's sample and of each of its families, for choosing and tuning.

use minsolve_core::action::{self, Retries, Symptoms};
use minsolve_core::solver::{Sink, Source};
use minsolve_core::{Isa, Scene, accuracy};
use rayon::prelude::*;

use super::ActionPlan;
use crate::figures::{Reference, samples};
use crate::graph::Problem;
use crate::program::Scenes;

/// Choosing uses other scenes than the reported measurement, which it would otherwise flatter.
const FIRST_SEED: u64 = 1 << 32;
const FEWEST_SCENES: usize = 64;
/// The sample has as many scenes as this many families.
const FAMILIES_PER_SAMPLE: usize = 4;
/// A root this far from the truth is looked at again, and one nearer than the second number still stands for it.
const MOVED: f64 = 1e-8;
const NEAR: f64 = 1e-2;
/// Scenes that one thread takes at a time.
const CHUNK: usize = 128;
/// The precise pass costs about this many fast ones, and the exhaustive pass the second number.
pub const PRECISE_COST: f64 = 8.0;
const EXHAUSTIVE_COST: f64 = 250.0;
/// Time on the families together weighs this much beside time on the sample.
const FAMILY_WEIGHT: f64 = 0.1;
/// A family's retries count up to this many fast passes. One that is always special would drown all other differences.
const MOST_FAMILY_PASSES: f64 = 2.0 * PRECISE_COST;
/// If the truth is a multiple root in most of a family's first few scenes, its errors weigh less: rounding the inputs may
/// already have taken that root away.
const FIRST_FEW: u64 = 3;
const MULTIPLE_WEIGHT: f64 = 0.2;

/// Bounds on the number of cases.
pub struct TrialSize {
    /// Operations of one fast pass over all of them.
    pub work: usize,
    /// The cases of the sample.
    pub most: usize,
}

/// An instance, and the solutions that a solver has to give.
struct Case {
    input: Vec<f64>,
    expected: Vec<Vec<f64>>,
    /// Whether the precise pass missed it too, so that no alarm would help.
    beyond_reach: bool,
}

/// Cases from the sample, then from each family.
pub struct Trial {
    families: Vec<Vec<Case>>,
    /// What an error weighs in each.
    pub error_weights: Vec<f64>,
    sizes: Vec<usize>,
}

/// How the fast pass alone did on one case.
#[derive(Clone, Copy)]
pub struct Observation {
    /// `None` if it doubted the case for another reason than an alarm.
    pub symptoms: Option<Symptoms<f64>>,
    /// Zero if no pass would do better.
    pub error: f64,
}

/// How all passes together did.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// Cases that were missed.
    pub missed: usize,
    /// Cases that took the exhaustive pass.
    pub exhaustive: usize,
    /// The time, in fast passes for each instance.
    pub passes: f64,
}

/// What these retries cost, in fast passes.
pub fn extra_passes(retries: Retries) -> f64 {
    PRECISE_COST * retries.precise as f64 + EXHAUSTIVE_COST * retries.exhaustive as f64
}

impl Trial {
    /// Where a scene has no truth, the real ones among the
    /// plan's complex roots stand in for it.
    pub fn new(problem: &Problem, plan: &ActionPlan, TrialSize { work, most }: TrialSize) -> Self {
        let reference = Reference::new(problem);
        let share = FAMILIES_PER_SAMPLE + problem.families.len();
        let has_truth = problem.sample.returns.iter().any(Option::is_some);
        let cost = plan.operations() * if has_truth { 1 } else { EXHAUSTIVE_COST as usize / 8 };
        let most = (work / cost * FAMILIES_PER_SAMPLE / share).clamp(FEWEST_SCENES, most);
        let case = |scene: Scene| {
            let expected = match scene.has_truth() {
                true => vec![scene.truth],
                false => reference.solutions(&scene.input, &plan.solve_complex(&scene.input)),
            };
            Case { input: scene.input, expected, beyond_reach: false }
        };
        let cases = |(index, (_, sample))| {
            let scenes = Scenes::of(problem, sample);
            let count = if index == 0 { most } else { most / FAMILIES_PER_SAMPLE };
            let count = if scenes.draws.is_empty() { 1 } else { count };
            (0..count as u64)
                .into_par_iter()
                .map(|seed| case(scenes.draw(FIRST_SEED + seed)))
                .collect()
        };
        let mut families: Vec<Vec<Case>> = samples(problem).enumerate().map(cases).collect();
        let error_weight = |(_, sample)| {
            let scenes = Scenes::of(problem, sample);
            let is_multiple = |scene: &Scene| {
                has_truth && reference.is_multiple(scene, |input| plan.solve_complex(input))
            };
            let first = (0..FIRST_FEW).into_par_iter();
            let multiple =
                first.map(|seed| scenes.draw(FIRST_SEED + seed)).filter(is_multiple).count();
            if 2 * multiple as u64 > FIRST_FEW { MULTIPLE_WEIGHT } else { 1.0 }
        };
        let error_weights =
            [1.0].into_iter().chain(samples(problem).skip(1).map(error_weight)).collect();
        let mut trial = Self { families: Vec::new(), error_weights, sizes: reference.sizes };
        let parts = families.par_iter_mut().flat_map(|cases| cases.par_chunks_mut(CHUNK));
        parts.for_each(|cases| trial.allow_for_rounding(plan, cases));
        trial.families = families;
        trial
    }

    /// Rounding of the inputs moves an ill-conditioned root away from the truth. Where `plan` shows that, the root that
    /// twice the precision gives is expected instead.
    fn allow_for_rounding(&self, plan: &ActionPlan, cases: &mut [Case]) {
        let (errors, _) = self.rehearse(plan, cases);
        let mut off: Vec<&mut Case> =
            cases.iter_mut().zip(errors).filter(|pair| pair.1 > MOVED).map(|pair| pair.0).collect();
        let (mut solutions, mut left_over) = (vec![Vec::new(); off.len()], Vec::new());
        let source = |index: usize, flat: &mut [f64]| flat.copy_from_slice(&off[index].input);
        let mut sink = |index: usize, flat: &[f64]| solutions[index].push(flat.to_vec());
        action::rehearse(
            &plan.borrowed(),
            Isa::widest(),
            false,
            off.len(),
            &source,
            &mut sink,
            &mut left_over,
        );
        for (index, (case, solutions)) in off.iter_mut().zip(solutions).enumerate() {
            for expected in &mut case.expected {
                let errors = solutions.iter().map(|found| {
                    (accuracy::error(self.sizes.iter().copied(), expected, found), found)
                });
                match errors.filter(|pair| pair.0 < NEAR).min_by(|a, b| a.0.total_cmp(&b.0)) {
                    Some((_, root)) => expected
                        .iter_mut()
                        .zip(root)
                        .filter(|pair| !pair.0.is_nan())
                        .for_each(|(x, &found)| *x = found),
                    None => case.beyond_reach = !left_over.contains(&index),
                }
            }
        }
    }

    /// The cases of all families.
    pub fn len(&self) -> usize {
        self.families.iter().map(Vec::len).sum()
    }

    /// What the time on one case of this family weighs.
    pub fn time_weight(&self, family: usize, cases: usize) -> f64 {
        let weight =
            if family == 0 { 1.0 } else { FAMILY_WEIGHT / (self.families.len() - 1) as f64 };
        weight / cases as f64
    }

    /// The fast pass without its alarms, on one in `stride` of each family's cases.
    pub fn observe(&self, plan: &ActionPlan, stride: usize) -> Vec<Vec<Observation>> {
        let mut plan = plan.borrowed();
        plan.layout.alarms = [f64::INFINITY; action::SYMPTOMS].into();
        let observe = |cases: &[Case]| {
            let mut symptoms = vec![None; cases.len()];
            let errors = self.errors(cases, |source, sink| {
                let mut observer = |index: usize, found| symptoms[index] = Some(found);
                action::observe(&plan, Isa::widest(), cases.len(), source, sink, &mut observer);
            });
            let errors = errors
                .into_iter()
                .zip(cases)
                .map(|(error, case)| if case.beyond_reach { 0.0 } else { error });
            symptoms
                .into_iter()
                .zip(errors)
                .map(|(symptoms, error)| Observation { symptoms, error })
                .collect::<Vec<_>>()
        };
        let family = |cases: &Vec<Case>| {
            cases[..cases.len().div_ceil(stride)].par_chunks(CHUNK).flat_map_iter(observe).collect()
        };
        self.families.par_iter().map(family).collect()
    }

    /// The fast and precise passes, on one in `stride` of each family's cases.
    pub fn run(&self, plan: &ActionPlan, stride: usize) -> Outcome {
        let solve = |cases: &[Case]| {
            let (errors, retries) = self.rehearse(plan, cases);
            (errors.iter().filter(|&&error| error >= Scene::FOUND).count(), retries)
        };
        let mut outcome = Outcome { missed: 0, exhaustive: 0, passes: 1.0 };
        for (family, cases) in self.families.iter().enumerate() {
            let cases = &cases[..cases.len().div_ceil(stride)];
            let mut retries = Retries::default();
            for part in cases.par_chunks(CHUNK / 2).map(solve).collect::<Vec<_>>() {
                outcome.missed += (part.0 as f64 * self.error_weights[family]) as usize;
                retries += part.1;
            }
            let most =
                if family == 0 { f64::INFINITY } else { MOST_FAMILY_PASSES * cases.len() as f64 };
            outcome.exhaustive += retries.exhaustive;
            outcome.passes +=
                extra_passes(retries).min(most) * self.time_weight(family, cases.len());
        }
        outcome
    }

    /// The share that all passes find of the sample's first `count` cases.
    pub fn share_found_on_sample(&self, plan: &ActionPlan, count: usize) -> f64 {
        let cases = &self.families[0][..count.min(self.families[0].len())];
        accuracy::share_found(
            &self.errors(cases, |source, sink| {
                _ = plan.solve(Isa::widest(), cases.len(), source, sink)
            }),
        )
    }

    /// The error on each case. The exhaustive pass is too slow to try on every candidate, and is taken to succeed.
    fn rehearse(&self, plan: &ActionPlan, cases: &[Case]) -> (Vec<f64>, Retries) {
        let (mut precise, mut left_over) = (0, Vec::new());
        let mut errors = self.errors(cases, |source, sink| {
            precise = action::rehearse(
                &plan.borrowed(),
                Isa::widest(),
                true,
                cases.len(),
                source,
                sink,
                &mut left_over,
            );
        });
        left_over.iter().for_each(|&index| errors[index] = 0.0);
        (errors, Retries { precise, exhaustive: left_over.len() })
    }

    /// For each case, the error of the expected solution that `solve` does worst on.
    fn errors(&self, cases: &[Case], solve: impl FnOnce(Source, Sink)) -> Vec<f64> {
        let mut errors: Vec<Vec<f64>> =
            cases.iter().map(|case| vec![f64::INFINITY; case.expected.len()]).collect();
        solve(&|index, flat| flat.copy_from_slice(&cases[index].input), &mut |index, found| {
            for (error, expected) in errors[index].iter_mut().zip(&cases[index].expected) {
                *error = error.min(accuracy::error(self.sizes.iter().copied(), expected, found));
            }
        });
        errors.into_iter().map(|errors| errors.into_iter().fold(0.0, f64::max)).collect()
    }
}
