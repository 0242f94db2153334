//! What a solver should give on an instance, from its complex roots, and whether it can be expected to.

use minsolve_core::random::Rng;
use minsolve_core::{ComplexRoot, Scene, accuracy};

use crate::graph::{Op, Problem, flatten};
use crate::program::Program;
use crate::program::finish::finish;

/// An imaginary part this small beside the largest unknown is rounding.
const REAL: f64 = 1e-9;
/// The condition number is the relative change of a root over this one of the inputs, which is well above their rounding.
const PERTURBATION: f64 = 1e-14;
/// Past this condition number, rounding the inputs alone comes near to the error that counts as a miss.
const ILL_CONDITIONED: f64 = 1e7;
/// One random perturbation may fall this many times short of what rounding did.
const UNLUCKY: f64 = 100.0;
/// A change of the inputs by the first number splits a root of multiplicity up to four by less than the second.
const SPLITTING: f64 = 1e-12;
const SPLIT: f64 = 1e-2;

pub struct Reference {
    /// The size of each field of a solution.
    pub sizes: Vec<usize>,
    /// From the inputs and the unknowns to a number that is positive if they pass `keep`.
    keep: minsolve_core::program::Tape,
}

impl Reference {
    pub fn new(problem: &Problem) -> Self {
        let mut graph = problem.graph.clone();
        let flags = finish(problem, &mut graph);
        let arguments =
            [&graph.leaves(Op::Input, problem.input_len())[..], &flatten(&problem.unknowns)];
        let keep = Program::new(&graph, &arguments, &flags[flags.len() - 1..]).tape();
        Self { sizes: problem.returns.iter().map(|field| field.nodes.len()).collect(), keep }
    }

    /// The solutions among the `roots` of `input`.
    pub fn solutions(&self, input: &[f64], roots: &[ComplexRoot]) -> Vec<Vec<f64>> {
        let mut registers = vec![0.0; self.keep.registers];
        let mut solution = |root: &ComplexRoot| {
            let [unknowns, solution] = [&root.unknowns, &root.solution].map(|numbers| {
                let size = numbers.iter().map(|z| z.re.abs()).fold(0.0, f64::max);
                numbers
                    .iter()
                    .map(|z| (z.re.is_finite() && z.im.abs() <= REAL * size).then_some(z.re))
                    .collect::<Option<Vec<f64>>>()
            });
            let mut kept = [0.0];
            self.keep.run(&[input, &unknowns?], &mut kept, &mut registers);
            solution.filter(|_| kept[0] > 0.0)
        };
        roots.iter().filter_map(&mut solution).collect()
    }

    /// The least error of one of `among`, or infinity if there is none.
    pub fn nearest(&self, truth: &[f64], among: &[Vec<f64>]) -> f64 {
        among.iter().map(|found| self.error(truth, found)).fold(f64::INFINITY, f64::min)
    }

    /// Whether the root that stands for the scene's truth moves too far with the inputs for a miss to be a fault.
    pub fn is_ill_conditioned(
        &self,
        scene: &Scene,
        solve_complex: impl Fn(&[f64]) -> Vec<ComplexRoot>,
    ) -> bool {
        let roots = real_parts(solve_complex(&scene.input));
        let error = self.nearest(&scene.truth, &roots);
        let Some(root) = roots.iter().find(|root| self.error(&scene.truth, root) == error) else {
            return false;
        };
        let compared: Vec<f64> = root
            .iter()
            .zip(&scene.truth)
            .map(|(&x, truth)| if truth.is_nan() { *truth } else { x })
            .collect();
        let change =
            self.nearest(&compared, &real_parts(solve_complex(&moved(&scene.input, PERTURBATION))));
        change.is_finite() && change > ILL_CONDITIONED * PERTURBATION && error < UNLUCKY * change
    }

    /// Whether the scene's truth is a multiple root: a slight change of the inputs leaves several roots near it.
    pub fn is_multiple(
        &self,
        scene: &Scene,
        solve_complex: impl Fn(&[f64]) -> Vec<ComplexRoot>,
    ) -> bool {
        let roots = real_parts(solve_complex(&moved(&scene.input, SPLITTING)));
        roots.iter().filter(|root| self.error(&scene.truth, root) < SPLIT).count() > 1
    }

    fn error(&self, truth: &[f64], found: &[f64]) -> f64 {
        accuracy::error(self.sizes.iter().copied(), truth, found)
    }
}

fn real_parts(roots: Vec<ComplexRoot>) -> Vec<Vec<f64>> {
    roots.iter().map(|root| root.solution.iter().map(|z| z.re).collect()).collect()
}

/// `input` with each number changed by about this share.
fn moved(input: &[f64], share: f64) -> Vec<f64> {
    let mut rng = Rng::new(0);
    input.iter().map(|x| x * (1.0 + share * rng.normal())).collect()
}
