//! What every generated solver has in common: its results, and a description of it on flat arrays.

use std::ops::Index;

use nalgebra::Complex;

use crate::Isa;
use crate::random::Rng;

/// Writes the flattened inputs of the instance with this number.
#[doc(hidden)]
pub type Source<'a> = &'a dyn Fn(usize, &mut [f64]);
/// Takes an instance's number and one flattened solution. The solutions of an instance come together,
/// but instances need not come in order.
#[doc(hidden)]
pub type Sink<'a, 'b> = &'a mut (dyn FnMut(usize, &[f64]) + 'b);

/// The source of `count` instances of `length` numbers each.
#[doc(hidden)]
pub fn from_slice(inputs: &[f64], count: usize, length: usize) -> impl Fn(usize, &mut [f64]) {
    assert_eq!(inputs.len(), count * length, "the solver takes {length} numbers per instance");
    move |index, flat| flat.copy_from_slice(&inputs[index * length..][..length])
}

/// A named input or result. Its entries are flattened row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// As in the spec.
    pub name: &'static str,
    /// Empty for a scalar.
    pub shape: &'static [usize],
}

impl Field {
    #[doc(hidden)]
    pub const fn new(name: &'static str, shape: &'static [usize]) -> Self {
        Self { name, shape }
    }

    /// The number of entries.
    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }
}

/// A root that need not be real. `keep` does not apply to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComplexRoot {
    /// The spec's unknowns, flattened.
    pub unknowns: Vec<Complex<f64>>,
    /// The fields of a solution, flattened and computed in complex arithmetic.
    pub solution: Vec<Complex<f64>>,
}

impl ComplexRoot {
    #[doc(hidden)]
    pub fn new(unknowns: Vec<Complex<f64>>, solution: Vec<Complex<f64>>) -> Self {
        Self { unknowns, solution }
    }
}

/// A random instance from a spec's `sample`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The flattened inputs.
    pub input: Vec<f64>,
    /// The flattened true solution, with NaN where the sample does not give it.
    pub truth: Vec<f64>,
}

/// The entry points that generated code supplies.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Routines {
    pub solve: fn(Isa, usize, Source, Sink),
    pub solve_complex: fn(&[f64]) -> Vec<ComplexRoot>,
    /// How many different complex roots an instance has.
    pub roots: usize,
    /// Whether the spec has `keep`.
    pub filters: bool,
    /// One letter for each random number of the sample: `n` for normal, `u` for uniform.
    pub draws: &'static str,
    /// From those numbers to the inputs, then the truth.
    pub scene: &'static crate::program::Tape,
}

/// A solver on flat arrays, for bindings, tests and benchmarks. Each generated module has one, `SOLVER`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Solver {
    /// The spec's name.
    pub name: &'static str,
    /// The spec's documentation.
    pub doc: &'static str,
    /// `action-matrix` or `homotopy`.
    pub backend: &'static str,
    /// The inputs, in order.
    pub inputs: &'static [Field],
    /// The fields of a solution, in order.
    pub returns: &'static [Field],
    /// The most solutions of one instance.
    pub max_solutions: usize,
    pub(crate) routines: Routines,
}

impl Solver {
    #[doc(hidden)]
    pub const fn new(
        [name, doc, backend]: [&'static str; 3],
        [inputs, returns]: [&'static [Field]; 2],
        max_solutions: usize,
        routines: Routines,
    ) -> Self {
        Self { name, doc, backend, inputs, returns, max_solutions, routines }
    }

    /// Numbers in one instance.
    pub fn input_len(&self) -> usize {
        self.inputs.iter().map(Field::size).sum()
    }

    /// Numbers in one solution.
    pub fn solution_len(&self) -> usize {
        self.returns.iter().map(Field::size).sum()
    }

    /// Solves `count` instances that lie one after another in `inputs`, and calls `visit` with an
    /// instance's number and each of its solutions. Instances need not be visited in order.
    ///
    /// # Panics
    /// If `inputs` is not `count` times [`Solver::input_len`] long.
    pub fn solve(&self, count: usize, inputs: &[f64], visit: impl FnMut(usize, &[f64])) {
        self.solve_on(Isa::best(), count, inputs, visit);
    }

    /// [`Solver::solve`] on one instruction set, or on scalars if the processor lacks it.
    pub fn solve_on(
        &self,
        isa: Isa,
        count: usize,
        inputs: &[f64],
        mut visit: impl FnMut(usize, &[f64]),
    ) {
        let source = from_slice(inputs, count, self.input_len());
        (self.routines.solve)(isa, count, &source, &mut visit);
    }

    /// All complex roots of one instance.
    ///
    /// # Panics
    /// If `input` is not [`Solver::input_len`] long.
    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        assert_eq!(input.len(), self.input_len(), "wrong number of inputs for {}", self.name);
        (self.routines.solve_complex)(input)
    }

    /// The random instance of `seed`, the same on every machine.
    pub fn sample(&self, seed: u64) -> Scene {
        Scene::draw(self.routines.draws, self.routines.scene, self.input_len(), seed)
    }

    /// How far `solution` is from the scene's truth, as `docs/spec.md` defines it; 0 if there is none.
    pub fn error(&self, scene: &Scene, solution: &[f64]) -> f64 {
        crate::accuracy::error(self.returns.iter().map(Field::size), &scene.truth, solution)
    }
}

impl Scene {
    /// A solution within this error of the truth counts as found.
    pub const FOUND: f64 = 1e-6;

    #[doc(hidden)]
    pub fn draw(draws: &str, scene: &crate::program::Tape, inputs: usize, seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        let draw = |kind| if kind == b'n' { rng.normal() } else { rng.uniform() };
        let numbers: Vec<f64> = draws.bytes().map(draw).collect();
        let mut input = vec![0.0; scene.outputs.len()];
        scene.run(&[&numbers], &mut input, &mut vec![0.0; scene.registers]);
        Self { truth: input.split_off(inputs), input }
    }

    /// Whether the sample gives any part of the true solution.
    pub fn has_truth(&self) -> bool {
        self.truth.iter().any(|value| !value.is_nan())
    }
}

/// The solutions of many instances. `batch[i]` is the slice of those of instance `i`.
#[derive(Clone, Debug)]
pub struct Batch<S> {
    solutions: Vec<S>,
    /// Where each instance's solutions start and end.
    spans: Vec<[usize; 2]>,
}

impl<S> Default for Batch<S> {
    fn default() -> Self {
        Self { solutions: Vec::new(), spans: Vec::new() }
    }
}

impl<S> Batch<S> {
    /// The number of instances.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The solutions of each instance in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[S]> {
        (0..self.len()).map(|instance| &self[instance])
    }

    /// Every solution of every instance, in no particular order.
    pub fn all(&self) -> &[S] {
        &self.solutions
    }

    /// Empties the batch for `count` instances, keeping its memory.
    #[doc(hidden)]
    pub fn reset(&mut self, count: usize) {
        self.solutions.clear();
        self.solutions.reserve(count);
        self.spans.clear();
        self.spans.resize(count, [0, 0]);
    }

    /// Adds a solution. Those of one instance must come together.
    #[doc(hidden)]
    #[inline]
    pub fn push(&mut self, instance: usize, solution: S) {
        let [start, end] = self.spans[instance];
        let next = self.solutions.len();
        self.spans[instance] = [if end == 0 { next } else { start }, next + 1];
        self.solutions.push(solution);
    }
}

impl<S> Index<usize> for Batch<S> {
    type Output = [S];

    fn index(&self, instance: usize) -> &[S] {
        let [start, end] = self.spans[instance];
        &self.solutions[start..end]
    }
}
