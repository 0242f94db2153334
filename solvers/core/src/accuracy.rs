//! How often a compiled solver is right on the scenes of its spec, for the generated tests and the benchmark.

pub use crate::solver::distance::{error, scale};
use crate::solver::{Sink, Source, Stage};
use crate::{ComplexRoot, Isa, Scene, Solver};

/// A solver under measurement.
pub struct Subject<'a> {
    /// The size of each field of a solution.
    pub sizes: Vec<usize>,
    /// Solves a number of instances.
    pub solve: &'a mut dyn FnMut(usize, Source, Sink),
    /// Finds the complex roots of one.
    pub solve_complex: &'a dyn Fn(&[f64]) -> Vec<ComplexRoot>,
    /// How many different complex roots an instance has.
    pub roots: usize,
    /// Whether the spec discards some real roots.
    pub filters: bool,
}

impl Subject<'_> {
    /// The error on each scene: that of the solution nearest to the truth, or infinity if there is none.
    ///
    /// Where a scene has no truth, the complex roots stand in for it. Once all of them are there, and each
    /// has passed the residual check, they are certain; the error is then the worst distance between the
    /// real ones and the solutions.
    pub fn errors(&mut self, scenes: &[Scene]) -> Vec<f64> {
        let mut solutions = vec![Vec::new(); scenes.len()];
        let source = |index: usize, flat: &mut [f64]| flat.copy_from_slice(&scenes[index].input);
        (self.solve)(scenes.len(), &source, &mut |index, flat| {
            solutions[index].push(flat.to_vec())
        });
        let error = |(scene, solutions): (&Scene, &Vec<Vec<f64>>)| match scene.has_truth() {
            true => self.nearest(&scene.truth, solutions),
            false => self.against_complex_roots(&scene.input, solutions),
        };
        scenes.iter().zip(&solutions).map(error).collect()
    }

    fn nearest(&self, truth: &[f64], among: &[Vec<f64>]) -> f64 {
        let errors = among.iter().map(|found| error(self.sizes.iter().copied(), truth, found));
        errors.fold(f64::INFINITY, f64::min)
    }

    fn against_complex_roots(&self, input: &[f64], solutions: &[Vec<f64>]) -> f64 {
        let roots = (self.solve_complex)(input);
        if roots.len() != self.roots {
            return f64::INFINITY;
        }
        let is_real = |root: &&ComplexRoot| root.is_real() && root.has_real_solution();
        let real_parts = |root: &ComplexRoot| root.solution.iter().map(|z| z.re).collect();
        let real: Vec<Vec<f64>> = roots.iter().filter(is_real).map(real_parts).collect();
        let false_ones = solutions.iter().map(|solution| self.nearest(solution, &real));
        let missed =
            real.iter().filter(|_| !self.filters).map(|root| self.nearest(root, solutions));
        false_ones.chain(missed).fold(0.0, f64::max)
    }
}

/// The share of `errors` that count as found.
pub fn share_found(errors: &[f64]) -> f64 {
    errors.iter().filter(|&&error| error < Scene::FOUND).count() as f64 / errors.len() as f64
}

/// The errors of a compiled solver on `scenes`, given `batch` of them at a time.
pub fn errors(solver: &Solver, isa: Isa, scenes: &[Scene], batch: usize) -> Vec<f64> {
    let routines = solver.routines;
    let mut subject = Subject {
        sizes: solver.returns.iter().map(crate::Field::size).collect(),
        solve: &mut |count, source, sink| {
            _ = (routines.solve)(isa, Stage::Fallback, count, source, sink)
        },
        solve_complex: &routines.solve_complex,
        roots: routines.roots,
        filters: routines.filters,
    };
    scenes.chunks(batch).flat_map(|scenes| subject.errors(scenes)).collect()
}

/// The generated test: on each instruction set, alone and in a batch, at least `least` of `count` scenes
/// are found, and input that is not finite gives no solution.
///
/// # Panics
/// If they are not.
pub fn check(solver: &Solver, count: usize, least: usize) {
    let scenes: Vec<Scene> = (0..count as u64).map(|seed| solver.sample(seed)).collect();
    for isa in Isa::available() {
        for batch in [1, count] {
            let errors = errors(solver, isa, &scenes, batch);
            let found = errors.iter().filter(|&&error| error < Scene::FOUND).count();
            assert!(found >= least, "{found} of {count} found on {isa:?}, {batch} at a time");
        }
        for bad in [f64::NAN, f64::INFINITY] {
            let mut input = scenes[0].input.clone();
            let Some(first) = input.first_mut() else { continue };
            *first = bad;
            solver.solve_on(isa, 1, &input, |_, found| panic!("{found:?} came from {bad}"));
        }
    }
}
