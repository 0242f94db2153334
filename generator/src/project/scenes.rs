//! A spec's scenes without its solver, for testing and timing a compiled one.

use std::path::Path;

use minsolve_core::random::Rng;
use minsolve_core::{Scene, Solver};

use super::derivatives::spec_copy;
use super::{Derivatives, Options};
use crate::error::Result;
use crate::figures::{Reference, Verdict, samples};
use crate::graph::Problem;
use crate::program::Scenes;

/// The sample and the families of scenes of a spec. It is for this project's own tests and benchmarks.
#[doc(hidden)]
pub struct SpecScenes {
    families: Vec<(String, Scenes)>,
    reference: Reference,
    problem: Problem,
}

impl SpecScenes {
    /// From a spec file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let problem = Options::default().read(path.as_ref())?;
        let families = samples(&problem)
            .map(|(name, sample)| (name.to_owned(), Scenes::of(&problem, sample)))
            .collect();
        Ok(Self { families, reference: Reference::new(&problem), problem })
    }

    /// `sample`, then the name of each family.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.families.iter().map(|family| family.0.as_str())
    }

    /// The scenes of these seeds, or none if there is no such family.
    pub fn draw(&self, family: &str, seeds: std::ops::Range<u64>) -> Vec<Scene> {
        let scenes = self.families.iter().find(|entry| entry.0 == family);
        scenes.into_iter().flat_map(|entry| seeds.clone().map(|seed| entry.1.draw(seed))).collect()
    }

    /// The sample's scene of `seed`, after its random numbers have moved for this `time` in a random direction.
    pub fn draw_moved(&self, seed: u64, time: f64) -> Scene {
        let mut rng = Rng::new(seed);
        let mut draws = self.problem.sample.draw(&mut rng);
        draws.iter_mut().for_each(|draw| *draw += time * rng.normal());
        Scene::from_numbers(&draws, &self.families[0].1.tape, self.problem.input_len())
    }

    /// Those of the spec's solutions, by way of the copy that a Python package keeps.
    pub fn derivatives(&self) -> Result<Derivatives> {
        Derivatives::from_copy(&spec_copy(&self.problem))
    }

    /// Whether the scene's condition number is over 1e8, going by the equations at its true root.
    pub fn is_ill_conditioned(&self, scene: &Scene, solver: &Solver) -> bool {
        self.reference
            .is_ill_conditioned(&scene.input, &scene.truth, &|| solver.solve_complex(&scene.input))
    }

    /// The sample's scenes of these seeds with round numbers for its random ones, where those are finite.
    pub fn draw_round(&self, seeds: std::ops::Range<u64>) -> Vec<Scene> {
        seeds.filter_map(|seed| self.families[0].1.draw_round(seed)).collect()
    }

    /// Whether `solutions` lack a regular root of a round scene.
    pub fn misses_round(&self, scene: &Scene, solutions: &[Vec<f64>], solver: &Solver) -> bool {
        self.reference.judge_round(scene, solutions, &|| solver.solve_complex(&scene.input))
            == Verdict::Missed
    }
}
