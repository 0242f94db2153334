//! Measures a solver by real calls on the spec's scenes. The number of scenes follows from counted work, and the
//! arithmetic is the same on every processor that fuses multiply-adds, so the figures are reproducible.

use minsolve_core::solver::{Sink, Source};
use minsolve_core::{ComplexRoot, Scene};
use rayon::prelude::*;

use super::accuracy::{Accuracy, FamilyTally, Tally};
use super::reference::Reference;
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Problem, Sample};
use crate::program::Scenes;

/// Operations for the sample, for each family, and for comparing with all real roots.
const SAMPLE_WORK: usize = 2_400_000_000;
const FAMILY_WORK: usize = 1_200_000_000;
const ALL_ROOTS_WORK: usize = 1_600_000_000;
const MOST_SCENES: usize = 4000;
const MOST_FAMILY_SCENES: usize = 2000;
const MOST_ALL_ROOTS_SCENES: usize = 1000;
const FEWEST_SCENES: usize = 2;
/// Later passes never bring the number below this, so that one miss is not a share of over 1%.
const FEWEST_WITH_RETRIES: usize = 104;
/// Of a family's misses, as many are examined for their conditioning as this much work allows. The others count.
const EXAMINING_WORK: usize = 8_000_000_000;
/// What retries add to the cost of a scene is judged on this many.
const PROBED: usize = 16;
/// Each family is split among threads in this many parts.
const PARTS: usize = 8;

/// A solver under measurement. It should run on `Isa::widest`.
pub struct Subject<'a> {
    /// Solves a number of instances, and gives the operations that retries added to their usual cost.
    pub solve: &'a (dyn Fn(usize, Source, Sink) -> usize + Sync),
    /// Finds the complex roots of one.
    pub solve_complex: &'a (dyn Fn(&[f64]) -> Vec<ComplexRoot> + Sync),
    /// How many different complex roots it finds on a general instance.
    pub roots: usize,
    /// The real operations of each for one instance.
    pub solve_cost: usize,
    pub complex_cost: usize,
}

/// The spec's sample and then its families, each with its name.
pub fn samples(problem: &Problem) -> impl Iterator<Item = (&str, &Sample)> {
    let families = problem.families.iter().map(|family| (family.name.as_str(), &family.sample));
    std::iter::once(("sample", &problem.sample)).chain(families)
}

pub fn measure(problem: &Problem, subject: &Subject, budget: &Budget) -> Result<Accuracy> {
    let bench = Bench { problem, subject, reference: Reference::new(problem), budget };
    let scenes = bench.scenes(&problem.sample, SAMPLE_WORK, MOST_SCENES);
    let errors = bench.errors(&scenes, false)?;
    let sample = bench.tally(&scenes, &errors)?;
    // Complex roots that come from the same paths as the real ones confirm nothing.
    let all_roots = match scenes[0].has_truth() && bench.has_retries() {
        true => {
            let count =
                (ALL_ROOTS_WORK / subject.complex_cost).clamp(FEWEST_SCENES, MOST_ALL_ROOTS_SCENES);
            let errors = bench.errors(&scenes[..count.min(scenes.len())], true)?;
            Some(Tally::new(
                errors.len(),
                errors.iter().filter(|&&error| error >= Scene::FOUND).count(),
                0,
            ))
        }
        false => None,
    };
    let mut families = Vec::new();
    for (name, sample) in samples(problem).skip(1) {
        let scenes = bench.scenes(sample, FAMILY_WORK, MOST_FAMILY_SCENES);
        let tally = bench.tally(&scenes, &bench.errors(&scenes, false)?)?;
        families.push(FamilyTally { name: name.to_owned(), tally });
    }
    Ok(Accuracy { sample, all_roots, families, ..Accuracy::of(&errors) })
}

/// The share that is found of at most `most` scenes of the sample.
pub fn share_found(
    problem: &Problem,
    subject: &Subject,
    most: usize,
    budget: &Budget,
) -> Result<f64> {
    let bench = Bench { problem, subject, reference: Reference::new(problem), budget };
    let scenes = bench.scenes(&problem.sample, FAMILY_WORK, most);
    Ok(bench.tally(&scenes, &bench.errors(&scenes, false)?)?.found)
}

struct Bench<'a> {
    problem: &'a Problem,
    subject: &'a Subject<'a>,
    reference: Reference,
    budget: &'a Budget,
}

impl Bench<'_> {
    fn scenes(&self, sample: &Sample, work: usize, most: usize) -> Vec<Scene> {
        let scenes = Scenes::of(self.problem, sample);
        let has_truth = sample.returns.iter().any(Option::is_some);
        let cost = self.subject.solve_cost + if has_truth { 0 } else { self.subject.complex_cost };
        // Without random numbers every scene is the same.
        let count = if scenes.draws.is_empty() {
            1
        } else {
            (work / cost.max(1)).clamp(FEWEST_SCENES, most)
        };
        let mut drawn: Vec<Scene> =
            (0..count as u64).into_par_iter().map(|seed| scenes.draw(seed)).collect();
        let fewest = if self.has_retries() { FEWEST_WITH_RETRIES } else { PROBED };
        if count > fewest {
            let source = |index: usize, flat: &mut [f64]| flat.copy_from_slice(&drawn[index].input);
            let extra = (self.subject.solve)(PROBED, &source, &mut |_, _| {}) / PROBED;
            drawn.truncate((work / (cost + extra).max(1)).max(fewest));
        }
        drawn
    }

    /// The error on each scene: that of the solution nearest to its truth, or else against `all_roots`.
    fn errors(&self, scenes: &[Scene], all_roots: bool) -> Result<Vec<f64>> {
        let part = |scenes: &[Scene]| {
            self.check_time()?;
            let mut solutions = vec![Vec::new(); scenes.len()];
            let source =
                |index: usize, flat: &mut [f64]| flat.copy_from_slice(&scenes[index].input);
            (self.subject.solve)(scenes.len(), &source, &mut |index, flat| {
                solutions[index].push(flat.to_vec())
            });
            let error = |(scene, solutions): (&Scene, &Vec<Vec<f64>>)| match scene.has_truth()
                && !all_roots
            {
                true => Ok(self.reference.nearest(&scene.truth, solutions)),
                false => {
                    self.check_time().map(|()| self.against_complex_roots(&scene.input, solutions))
                }
            };
            scenes.iter().zip(&solutions).map(error).collect::<Result<Vec<f64>>>()
        };
        Ok(scenes
            .par_chunks(scenes.len().div_ceil(PARTS))
            .map(part)
            .collect::<Result<Vec<_>>>()?
            .concat())
    }

    /// Once all complex roots are there, and each has passed the residual check, they are certain. The error is then
    /// the worst distance between the real ones and the solutions, either way.
    fn against_complex_roots(&self, input: &[f64], solutions: &[Vec<f64>]) -> f64 {
        let roots = (self.subject.solve_complex)(input);
        if roots.len() < self.subject.roots {
            return f64::INFINITY;
        }
        let real = self.reference.solutions(input, &roots);
        let false_ones = solutions.iter().map(|solution| self.reference.nearest(solution, &real));
        let missed = real.iter().map(|root| self.reference.nearest(root, solutions));
        false_ones.chain(missed).fold(0.0, f64::max)
    }

    fn tally(&self, scenes: &[Scene], errors: &[f64]) -> Result<Tally> {
        let missed: Vec<&Scene> = scenes
            .iter()
            .zip(errors)
            .filter(|pair| *pair.1 >= Scene::FOUND)
            .map(|pair| pair.0)
            .collect();
        let examined =
            &missed[..missed.len().min(EXAMINING_WORK / (2 * self.subject.complex_cost.max(1)))];
        let is_ill = |scene: &&Scene| {
            self.check_time()?;
            Ok(usize::from(
                scene.has_truth()
                    && self.reference.is_ill_conditioned(scene, self.subject.solve_complex),
            ))
        };
        let ill_conditioned = examined.par_iter().map(is_ill).sum::<Result<usize>>()?;
        Ok(Tally::new(scenes.len(), missed.len() - ill_conditioned, ill_conditioned))
    }

    /// Where the complex roots cost no more than the real ones they come from the same paths, and there is no other pass.
    fn has_retries(&self) -> bool {
        self.subject.complex_cost > self.subject.solve_cost
    }

    fn check_time(&self) -> Result<()> {
        self.budget.check_time("measuring the solver's accuracy")
    }
}
