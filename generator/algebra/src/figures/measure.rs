//! Measures a solver by real calls on the spec's scenes. The number of scenes follows from counted work, and the
//! arithmetic is the same on every processor that fuses multiply-adds, so the figures are reproducible.

use minsolve_core::solver::{Retries, Sink, Source};
use minsolve_core::{ComplexRoot, Scene};

use super::accuracy::{Accuracy, FamilyTally, RetryShares, Tally};
use super::reference::{Reference, Verdict};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Problem, Sample};
use crate::parallel;
use crate::program::Scenes;

/// Operations for the sample, for each family, for comparing with all real roots, and for round scenes.
const SAMPLE_WORK: usize = 2_400_000_000;
const FAMILY_WORK: usize = 1_200_000_000;
const ALL_ROOTS_WORK: usize = 1_600_000_000;
const ROUND_WORK: usize = 600_000_000;
const MOST_ROUND_SCENES: usize = 400;
const MOST_SCENES: usize = 4000;
const MOST_FAMILY_SCENES: usize = 2000;
const MOST_ALL_ROOTS_SCENES: usize = 1000;
const FEWEST_SCENES: usize = 2;
/// Retries never bring the number below this, so that one miss is not a share of over 1%.
const FEWEST_WITH_RETRIES: usize = 104;
/// Of a family's misses, as many are examined for their conditioning as this much work allows. The others count.
const EXAMINING_WORK: usize = 8_000_000_000;
/// What retries add to the cost of a scene is judged on this many.
const PROBED: usize = 16;
/// Whether roots survive noise is judged on this many.
const NOISY: usize = 4;
/// Each family is split among threads in this many parts.
const PARTS: usize = 8;

/// What solving some instances took beyond their usual cost.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub operations: usize,
    /// `None` for a back end that has no such stages.
    pub retries: Option<Retries>,
}

/// A solver under measurement. It should run on `Isa::widest`.
pub struct Subject<'a> {
    /// Solves a number of instances.
    pub solve: &'a (dyn Fn(usize, Source, Sink) -> Effort + Sync),
    /// Finds the complex roots of one, in the unknowns that the spec states.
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
    let (solutions, retries) = bench.solve(&scenes)?;
    let errors = bench.errors(&scenes, &solutions)?;
    let sample = bench.tally(&scenes, &errors)?;
    // Complex roots that come from the same paths as the real ones confirm nothing.
    let all_roots = match scenes[0].has_truth() && bench.has_retries() {
        true => {
            let count =
                (ALL_ROOTS_WORK / subject.complex_cost).clamp(FEWEST_SCENES, MOST_ALL_ROOTS_SCENES);
            let errors = bench.each(
                &scenes[..count.min(scenes.len())],
                &solutions,
                |scene, solutions| bench.against_complex_roots(&scene.input, solutions),
            )?;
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
        let tally = bench.family(sample, MOST_FAMILY_SCENES)?;
        families.push(FamilyTally { name: name.to_owned(), tally });
    }
    let (round_numbers, retries) =
        (bench.round()?, retries.map(|retries| RetryShares::new(retries, scenes.len())));
    let needs_exact_inputs = bench.needs_exact_inputs(&scenes, &solutions);
    Ok(Accuracy {
        sample,
        all_roots,
        families,
        round_numbers,
        retries,
        needs_exact_inputs,
        ..Accuracy::of(&errors)
    })
}

/// The share that is found of at most `most` scenes of the sample.
pub fn share_found(
    problem: &Problem,
    subject: &Subject,
    most: usize,
    budget: &Budget,
) -> Result<f64> {
    let bench = Bench { problem, subject, reference: Reference::new(problem), budget };
    Ok(bench.family(&problem.sample, most)?.found)
}

/// Those of one scene.
type Solutions = Vec<Vec<f64>>;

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
        let mut drawn: Vec<Scene> = parallel::map(0..count as u64, |seed| scenes.draw(seed));
        let fewest = if self.has_retries() { FEWEST_WITH_RETRIES } else { PROBED };
        if count > fewest {
            let source = |index: usize, flat: &mut [f64]| flat.copy_from_slice(&drawn[index].input);
            let extra = (self.subject.solve)(PROBED, &source, &mut |_, _| {}).operations / PROBED;
            drawn.truncate((work / (cost + extra).max(1)).max(fewest));
        }
        drawn
    }

    fn family(&self, sample: &Sample, most: usize) -> Result<Tally> {
        let scenes = self.scenes(sample, FAMILY_WORK, most);
        self.tally(&scenes, &self.errors(&scenes, &self.solve(&scenes)?.0)?)
    }

    /// The sample with round numbers for its random ones. `None` if it has none, or is never defined for those.
    fn round(&self) -> Result<Option<Tally>> {
        let sample = Scenes::new(self.problem);
        let count =
            (ROUND_WORK / self.subject.complex_cost.max(1)).clamp(FEWEST_SCENES, MOST_ROUND_SCENES);
        let seeds = 0..if sample.draws.is_empty() { 0 } else { 2 * MOST_ROUND_SCENES as u64 };
        let scenes: Vec<Scene> =
            seeds.filter_map(|seed| sample.draw_round(seed)).take(count).collect();
        if scenes.is_empty() {
            return Ok(None);
        }
        let verdicts = self.each(&scenes, &self.solve(&scenes)?.0, |scene, solutions| {
            self.reference
                .judge_round(scene, solutions, &|| (self.subject.solve_complex)(&scene.input))
        })?;
        if std::env::var_os("MINSOLVE_TRACE").is_some() {
            for (scene, _) in scenes.iter().zip(&verdicts).filter(|pair| *pair.1 == Verdict::Missed)
            {
                eprintln!("missed the round instance {:?}", scene.input);
            }
        }
        let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
        Ok(Some(Tally::new(scenes.len(), count(Verdict::Missed), count(Verdict::SetAside))))
    }

    fn needs_exact_inputs(&self, scenes: &[Scene], solutions: &[Solutions]) -> bool {
        let stated = self.problem.stated.as_ref().map_or(self.problem, |stated| &stated.problem);
        let (equations, unknowns) = stated.size();
        let solved = scenes
            .iter()
            .zip(solutions)
            .filter_map(|(scene, all)| Some((&scene.input, all.first()?)));
        let mut verdicts = solved.take(NOISY).filter_map(|(input, solution)| {
            self.reference.survives_noise(input, solution, &|| (self.subject.solve_complex)(input))
        });
        equations > unknowns && verdicts.next() == Some(false) && verdicts.all(|survives| !survives)
    }

    /// The solutions of each scene, and the retries that they took.
    fn solve(&self, scenes: &[Scene]) -> Result<(Vec<Solutions>, Option<Retries>)> {
        let part = |scenes: &[Scene]| {
            self.check_time()?;
            let mut solutions = vec![Vec::new(); scenes.len()];
            let source =
                |index: usize, flat: &mut [f64]| flat.copy_from_slice(&scenes[index].input);
            let effort = (self.subject.solve)(scenes.len(), &source, &mut |index, flat| {
                solutions[index].push(flat.to_vec())
            });
            Ok((solutions, effort.retries))
        };
        let parts = parallel::try_map(scenes.chunks(scenes.len().div_ceil(PARTS)), part)?;
        let (mut solutions, mut retries) = (Vec::new(), None);
        for (part, part_retries) in parts {
            solutions.extend(part);
            part_retries.into_iter().for_each(|part| *retries.get_or_insert_default() += part);
        }
        Ok((solutions, retries))
    }

    /// What `judge` says of each scene with its solutions.
    fn each<T: Send>(
        &self,
        scenes: &[Scene],
        solutions: &[Solutions],
        judge: impl Fn(&Scene, &Solutions) -> T + Sync,
    ) -> Result<Vec<T>> {
        let judged = |(scene, solutions)| self.check_time().map(|()| judge(scene, solutions));
        parallel::try_map(scenes.iter().zip(solutions), judged)
    }

    /// The error on each scene: that of the solution nearest to its truth, or else against its complex roots.
    fn errors(&self, scenes: &[Scene], solutions: &[Solutions]) -> Result<Vec<f64>> {
        self.each(scenes, solutions, |scene, solutions| match scene.has_truth() {
            true => self.reference.nearest(&scene.truth, solutions),
            false => self.against_complex_roots(&scene.input, solutions),
        })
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
            &missed[..missed.len().min(EXAMINING_WORK / self.subject.complex_cost.max(1))];
        let is_ill = |scene: &&Scene| {
            self.check_time()?;
            Ok(usize::from(
                scene.has_truth()
                    && self.reference.is_ill_conditioned(&scene.input, &scene.truth, &|| {
                        (self.subject.solve_complex)(&scene.input)
                    }),
            ))
        };
        let ill_conditioned = parallel::try_map(examined, is_ill)?.iter().sum();
        Ok(Tally::new(scenes.len(), missed.len() - ill_conditioned, ill_conditioned))
    }

    /// Where the complex roots cost no more than the real ones they come from the same paths, and there is no fallback.
    fn has_retries(&self) -> bool {
        self.subject.complex_cost > self.subject.solve_cost
    }

    fn check_time(&self) -> Result<()> {
        self.budget.check_time("measuring the solver's accuracy")
    }
}
