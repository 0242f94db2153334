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
const MOST_SCENES: usize = 8000;
/// The sample has as many scenes as this many families.
const FAMILIES_PER_SAMPLE: usize = 4;
/// Scenes that one thread takes at a time.
const CHUNK: usize = 128;
/// The precise pass costs about this many fast ones, and the exhaustive pass the second number.
pub const PRECISE_COST: f64 = 8.0;
const EXHAUSTIVE_COST: f64 = 250.0;
/// Time on the families together weighs this much beside time on the sample.
const FAMILY_WEIGHT: f64 = 0.1;

/// An instance, and the solutions that a solver has to give.
struct Case {
    input: Vec<f64>,
    expected: Vec<Vec<f64>>,
}

/// Cases from the sample, then from each family.
pub struct Trial {
    families: Vec<Vec<Case>>,
    sizes: Vec<usize>,
}

/// How the fast pass alone did on one case.
#[derive(Clone, Copy)]
pub struct Observation {
    /// `None` if it doubted the case for another reason than an alarm.
    pub symptoms: Option<Symptoms<f64>>,
    pub error: f64,
}

/// How all passes together did.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// Cases that were missed.
    pub missed: usize,
    /// The time, in fast passes for each instance.
    pub passes: f64,
}

impl Trial {
    /// As many cases as `plan` solves in about `work` operations. Where a scene has no truth, the real ones among the
    /// plan's complex roots stand in for it.
    pub fn new(problem: &Problem, plan: &ActionPlan, work: usize) -> Self {
        let reference = Reference::new(problem);
        let share = FAMILIES_PER_SAMPLE + problem.families.len();
        let has_truth = problem.sample.returns.iter().any(Option::is_some);
        let cost = plan.operations() * if has_truth { 1 } else { EXHAUSTIVE_COST as usize / 8 };
        let most = (work / cost * FAMILIES_PER_SAMPLE / share).clamp(FEWEST_SCENES, MOST_SCENES);
        let case = |scene: Scene| match scene.has_truth() {
            true => Case { input: scene.input, expected: vec![scene.truth] },
            false => Case {
                expected: reference.solutions(&scene.input, &plan.solve_complex(&scene.input)),
                input: scene.input,
            },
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
        Self { families: samples(problem).enumerate().map(cases).collect(), sizes: reference.sizes }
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
        plan.layout.alarms = [f64::INFINITY; 4].into();
        let observe = |cases: &[Case]| {
            let mut symptoms = vec![None; cases.len()];
            let errors = self.errors(cases, |source, sink| {
                let mut observer = |index: usize, found| symptoms[index] = Some(found);
                action::observe(&plan, Isa::widest(), cases.len(), source, sink, &mut observer);
            });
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

    /// All passes, on one in `stride` of each family's cases.
    pub fn run(&self, plan: &ActionPlan, stride: usize) -> Outcome {
        let solve = |cases: &[Case]| {
            let mut retries = Retries::default();
            let errors = self.errors(cases, |source, sink| {
                retries = plan.solve(Isa::widest(), cases.len(), source, sink)
            });
            (errors.iter().filter(|&&error| error >= Scene::FOUND).count(), retries)
        };
        let mut outcome = Outcome { missed: 0, passes: 1.0 };
        for (family, cases) in self.families.iter().enumerate() {
            let cases = &cases[..cases.len().div_ceil(stride)];
            for (missed, retries) in cases.par_chunks(CHUNK / 2).map(solve).collect::<Vec<_>>() {
                let extra = PRECISE_COST * retries.precise as f64
                    + EXHAUSTIVE_COST * retries.exhaustive as f64;
                outcome.missed += missed;
                outcome.passes += extra * self.time_weight(family, cases.len());
            }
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
