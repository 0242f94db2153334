//! What a solver should give on an instance, and whether it can be expected to. That is decided from the equations as
//! the spec states them. A solver's complex roots only serve as starting points.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;
use minsolve_core::{ComplexRoot, Scene, accuracy};

use super::equations::Equations;
use crate::graph::Problem;

/// Past this condition number, rounding the inputs alone comes near to the error that counts as a miss.
const ILL_CONDITIONED: f64 = 1e8;
/// A root of a round instance is regular under this one. Newton's method stops so near to a double root that it has more.
const REGULAR: f64 = 1e5;
/// Random starting points for the root that gives a known solution, and for the roots of an instance.
const STARTS_FOR_TRUTH: usize = 4;
const STARTS_FOR_ROOTS: usize = 12;
/// Relative noise that is far above what a root may miss its equations by, and yet moves it little.
const NOISE: f64 = 1e-5;
/// This many of the complex roots that are nearest to a solution are tried as starting points.
const NEAREST_TRIED: usize = 3;

/// Gives the complex roots of an instance, as far as a solver finds them.
pub type Hints<'a> = &'a dyn Fn() -> Vec<ComplexRoot>;

/// How a solver did on one scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Right,
    Missed,
    /// It missed, but the inputs do not determine the truth.
    SetAside,
}

pub struct Reference {
    /// The size of each field of a solution.
    sizes: Vec<usize>,
    equations: Equations,
}

impl Reference {
    pub fn new(problem: &Problem) -> Self {
        let stated = problem.stated.as_ref().map_or(problem, |stated| &stated.problem);
        Self {
            sizes: problem.returns.iter().map(|field| field.nodes.len()).collect(),
            equations: Equations::new(stated),
        }
    }

    /// The solutions among the `roots` of `input`, which are in the stated unknowns.
    pub fn solutions(&self, input: &[f64], roots: &[ComplexRoot]) -> Vec<Vec<f64>> {
        let is_solution = |root: &&ComplexRoot| {
            root.is_real()
                && root.has_real_solution()
                && self.equations.is_kept(input, &real_parts(&root.unknowns))
        };
        roots.iter().filter(is_solution).map(|root| real_parts(&root.solution)).collect()
    }

    /// The least error of one of `among`, or infinity if there is none.
    pub fn nearest(&self, truth: &[f64], among: &[Vec<f64>]) -> f64 {
        among.iter().map(|found| self.error(truth, found)).fold(f64::INFINITY, f64::min)
    }

    /// Whether the root that gives `truth` moves too far with the inputs for a miss to be a fault. If no root is found
    /// to give it, it does not.
    pub fn is_ill_conditioned(&self, input: &[f64], truth: &[f64], hints: Hints) -> bool {
        let root = self.root_of(input, truth, hints);
        root.is_some_and(|root| self.equations.condition(input, &root, truth) > ILL_CONDITIONED)
    }

    /// Judges a solver's `solutions` of a scene that is often degenerate. They have to include each regular root that is
    /// known: the truth, or without one whatever Newton's method reaches. In that case each has to be a root, too.
    pub fn judge_round(&self, scene: &Scene, solutions: &[Vec<f64>], hints: Hints) -> Verdict {
        let Scene { input, truth, .. } = scene;
        let is_found = |truth: &[f64]| self.nearest(truth, solutions) < Scene::FOUND;
        if scene.has_truth() && is_found(truth) {
            return Verdict::Right;
        }
        if !self.equations.are_defined(input) {
            return Verdict::SetAside;
        }
        let is_regular = |root: &[f64], compared: &[f64]| {
            self.equations.is_clearly_a_solution(input, root)
                && self.equations.condition(input, root, compared) < REGULAR
        };
        if scene.has_truth() {
            // Round numbers can also give a scene that breaks the sample's own rules, such as a point behind a camera.
            let root = self
                .root_of(input, truth, hints)
                .and_then(|near| self.equations.root_from(input, near, None));
            let is_truth = |root: &[f64]| {
                self.error(truth, &self.equations.solution(input, root)) < Scene::FOUND
            };
            let is_missed = root.is_some_and(|root| is_truth(&root) && is_regular(&root, truth));
            return if is_missed { Verdict::Missed } else { Verdict::SetAside };
        }
        let complex = hints();
        let real =
            complex.iter().filter(|root| root.is_real()).map(|root| real_parts(&root.unknowns));
        let starts = real.chain(self.random_starts(STARTS_FOR_ROOTS));
        let mut roots = starts.filter_map(|start| self.equations.root_from(input, start, None));
        let is_lost = |root: Vec<f64>| {
            let solution = self.equations.solution(input, &root);
            !is_found(&solution) && is_regular(&root, &solution)
        };
        // A multiple root comes as a cluster, in which no member need be real.
        let known: Vec<Vec<f64>> = complex.iter().map(|root| real_parts(&root.solution)).collect();
        let is_false = |solution: &Vec<f64>| {
            self.nearest(solution, &known) >= Scene::FOUND
                && self.root_of(input, solution, &|| complex.clone()).is_none()
        };
        if roots.any(is_lost) || solutions.iter().any(is_false) {
            Verdict::Missed
        } else {
            Verdict::Right
        }
    }

    /// Whether the root that gives `solution` is still there when the inputs get a little noise. `None` if it is not found.
    pub fn survives_noise(&self, input: &[f64], solution: &[f64], hints: Hints) -> Option<bool> {
        let root = self.equations.root_from(input, self.root_of(input, solution, hints)?, None)?;
        let mut rng = Rng::new(0);
        let noisy: Vec<f64> = input.iter().map(|x| x * (1.0 + NOISE * rng.normal())).collect();
        Some(self.equations.root_from(&noisy, root, None).is_some())
    }

    /// The root that gives `solution`.
    fn root_of(&self, input: &[f64], solution: &[f64], hints: Hints) -> Option<Vec<f64>> {
        let from = |start| self.equations.root_from(input, start, Some(solution));
        self.random_starts(STARTS_FOR_TRUTH).find_map(from).or_else(|| {
            let mut roots = hints();
            let error = |root: &ComplexRoot| self.error(solution, &real_parts(&root.solution));
            roots.order_by(|a, b| error(a).total_cmp(&error(b)));
            roots.iter().take(NEAREST_TRIED).map(|root| real_parts(&root.unknowns)).find_map(from)
        })
    }

    fn random_starts(&self, count: usize) -> impl Iterator<Item = Vec<f64>> {
        let (mut rng, unknowns) = (Rng::new(0), self.equations.unknowns);
        (0..count).map(move |_| (0..unknowns).map(|_| rng.normal()).collect())
    }

    /// How far `found` is from `truth`.
    pub fn error(&self, truth: &[f64], found: &[f64]) -> f64 {
        accuracy::error(self.sizes.iter().copied(), truth, found)
    }
}

fn real_parts(numbers: &[minsolve_core::nalgebra::Complex<f64>]) -> Vec<f64> {
    numbers.iter().map(|z| z.re).collect()
}
