//! A whole homotopy solver, from flat inputs to flat solutions. A generated module holds one as a
//! `static`, and the generator builds the same one to solve without compiling.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::anchors::Anchors;
use super::collector::Wanted;
use super::fast;
use super::number::Complex;
use super::parallel::Workers;
use super::path::Path;
use super::scenes::Scenes;
use super::solve::solve;
use super::start::StartSystem;
use super::system::System;
use crate::lane::{ComplexLane, Isa, Lane};
use crate::program::Tape;
use crate::solver::{ComplexRoot, Options, PathStatus, Report, Sink, Source, Tracker, Visitor};

/// A batch of the fast mode takes this many instances at a time: enough that the lanes are seldom idle, and
/// few enough to stay in the cache.
const FAST_GROUP: usize = 256;

/// The programs and tables of one problem.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The number of inputs.
    pub inputs: usize,
    /// The most solutions of one instance.
    pub capacity: usize,
    /// From the inputs to the homotopy's parameters, and then the values that `finish` shares.
    pub prepare: Tape,
    /// From those shared values and a root to the solution, and then two numbers that are positive if
    /// it passes `nonzero` and `keep`.
    pub finish: Tape,
    /// What is tracked.
    pub system: System,
    /// Where the fast mode starts.
    pub scenes: Scenes,
    /// The file of the [`StartSystem`].
    pub start: Cow<'static, [u8]>,
    /// What is worked out on first use.
    pub cache: Cache,
}

/// The decoded start system, and the scenes that it names as anchors.
#[derive(Clone, Debug)]
pub struct Cache(OnceLock<StartSystem>, OnceLock<Anchors>);

impl Cache {
    /// With nothing worked out yet.
    pub const fn empty() -> Self {
        Self(OnceLock::new(), OnceLock::new())
    }
}

impl Plan {
    /// The start system.
    ///
    /// # Panics
    /// If the file that was compiled in is damaged.
    pub fn start(&self) -> &StartSystem {
        self.cache.0.get_or_init(|| {
            StartSystem::decode(&self.start).unwrap_or_else(|cause| {
                panic!("generate this solver's start system again: {cause}")
            })
        })
    }

    /// Shows each real solution to `visit` as it is found.
    pub fn solve(&self, input: &[f64], options: &Options, visit: Visitor) -> Report {
        let (workers, start) =
            (Workers { isa: options.isa, threads: options.threads }, self.start());
        let count = options.fast_paths.unwrap_or(usize::MAX).min(start.roots.len());
        let Some(instance) = self.prepare(input) else {
            return Report { paths: vec![PathStatus::Skipped; count], steps: 0 };
        };
        let Some((count, anchors)) = options.fast_paths.and_then(|n| Some((n, self.anchors()?)))
        else {
            let paths = start.paths(0..count, &instance.target);
            return self.real_solutions(&instance, &paths, workers, Wanted::Real, visit);
        };
        let nearest = anchors.nearest(options.isa, &instance.target, count, anchors.scenes.len());
        let path = |(id, place): (usize, usize)| {
            let scene = &anchors.scenes[place];
            Path::new(id, &scene.root, &scene.parameters, &instance.target)
        };
        let paths: Vec<Path> = nearest.into_iter().enumerate().map(path).collect();
        self.real_solutions(&instance, &paths, workers, Wanted::Easy, visit)
    }

    /// The fast mode on `count` instances, which share the lanes. Solutions come in order of instance.
    /// Without anchors it is [`Plan::run`].
    pub fn run_fast(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        let Some(anchors) = self.anchors() else { return self.run(isa, count, source, sink) };
        let mut input = vec![0.0; self.inputs];
        for first in (0..count).step_by(FAST_GROUP) {
            let prepare = |number: usize| {
                source(number, &mut input);
                Some((number, self.prepare(&input)?))
            };
            let group: Vec<_> =
                (first..count.min(first + FAST_GROUP)).filter_map(prepare).collect();
            let targets: Vec<_> = group.iter().map(|(_, instance)| &instance.target[..]).collect();
            for (member, end) in fast::ends(&self.system, anchors, isa, &targets) {
                let (number, instance) = &group[member];
                let roots = fast::roots(&self.system, &instance.target, end);
                let solutions = roots.iter().filter_map(|root| self.solution(instance, root));
                solutions.take(self.capacity).for_each(|solution| sink(*number, &solution));
            }
        }
    }

    /// The share of the sample's scenes whose truth [`Plan::run_fast`] finds; 1 if it solves completely.
    pub fn fast_share(&self) -> f64 {
        self.start().fast.as_ref().map_or(1.0, |fast| fast.found)
    }

    fn anchors(&self) -> Option<&Anchors> {
        let numbers = &self.start().fast.as_ref().filter(|_| self.scenes.have_roots())?.anchors;
        Some(self.cache.1.get_or_init(|| Anchors::new(&self.scenes, numbers)))
    }

    /// Solves `count` instances in turn. The paths of one are enough to fill the lanes.
    pub fn run(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        self.run_counting_steps(isa, count, source, sink);
    }

    /// As [`Plan::run`]. Gives the steps that all their paths took.
    pub fn run_counting_steps(&self, isa: Isa, count: usize, source: Source, sink: Sink) -> usize {
        let (mut input, mut found, mut steps) = (vec![0.0; self.inputs], Vec::new(), 0);
        for instance in 0..count {
            source(instance, &mut input);
            let report =
                self.solve(&input, &Options { isa, ..Options::default() }, &mut |solution| {
                    found.push(solution.to_vec());
                    true
                });
            found.drain(..).for_each(|solution| sink(instance, &solution));
            steps += report.steps as usize;
        }
        steps
    }

    /// All complex roots.
    pub fn solve_complex(&self, input: &[f64], isa: Isa) -> Vec<ComplexRoot> {
        let mut roots = Vec::new();
        let Some(Instance { target, shared }) = self.prepare(input) else { return roots };
        let shared: Vec<ComplexLane> = shared.into_iter().map(ComplexLane::splat).collect();
        let paths = self.start().paths(0..self.start().roots.len(), &target);
        solve(&self.system, &paths, Workers { isa, threads: 1 }, Wanted::Complex, &mut |root| {
            let unknowns: Vec<ComplexLane> = root.iter().copied().map(ComplexLane).collect();
            let results = self.finish.evaluate(&[&shared, &unknowns]);
            let solution = results[..results.len() - 2].iter().map(|value| value.0).collect();
            roots.push(ComplexRoot::new(root.to_vec(), solution));
            roots.len() < self.capacity
        });
        roots
    }

    /// The instance of `input`, unless something in it is not finite.
    pub fn prepare(&self, input: &[f64]) -> Option<Instance> {
        let mut parameters = self.prepare.evaluate(&[input]);
        let shared = parameters.split_off(self.system.layout.parameters);
        let finite = input.iter().chain(&parameters).all(|value| value.is_finite());
        finite.then(|| Instance {
            target: parameters.into_iter().map(Complex::from).collect(),
            shared,
        })
    }

    fn real_solutions(
        &self,
        instance: &Instance,
        paths: &[Path],
        workers: Workers,
        wanted: Wanted,
        visit: Visitor,
    ) -> Report {
        let mut room = self.capacity;
        solve(&self.system, paths, workers, wanted, &mut |root| {
            let Some(solution) = self.solution(instance, root).filter(|_| room > 0) else {
                return true;
            };
            room -= 1;
            visit(&solution)
        })
    }

    /// The solution of a real root, if it is finite and passes `nonzero` and `keep`.
    fn solution(&self, instance: &Instance, root: &[Complex]) -> Option<Vec<f64>> {
        let unknowns: Vec<f64> = root.iter().map(|x| x.re).collect();
        let mut solution = self.finish.evaluate(&[&instance.shared, &unknowns]);
        let flags = solution.split_off(solution.len() - 2);
        let kept = flags.iter().all(|&flag| flag > 0.0) && solution.iter().all(|x| x.is_finite());
        kept.then_some(solution)
    }
}

impl Tracker for Plan {
    fn solve(&self, input: &[f64], options: &Options, visit: Visitor) -> Report {
        Plan::solve(self, input, options, visit)
    }

    fn run_fast(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        Plan::run_fast(self, isa, count, source, sink);
    }

    fn fast_share(&self) -> f64 {
        Plan::fast_share(self)
    }

    fn paths(&self) -> usize {
        self.start().roots.len()
    }
}

/// What a plan makes of one input.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The homotopy's parameters.
    pub target: Vec<Complex>,
    shared: Vec<f64>,
}
