//! Fits the roots of a square subsystem to all the equations of a problem that has more of them than unknowns.
//!
//! Each root takes Gauss-Newton steps on its manifolds, which are shortened until they lower the sum of squares.

use crate::lane::{Isa, Lane, Mask, Task};
use crate::linear::{largest, least_squares, squared_norm};
use crate::program::Tape;
use crate::solver::{ComplexRoot, Retries, Sink, Source, Stage};
use crate::sorting::Sort;

/// Instances are fitted in groups of this many, whose roots fill the lanes.
const GROUP: usize = 64;
/// A root that fits well takes three or four evaluations. One that fits badly converges slowly, and may be stopped.
const MOST_EVALUATIONS: usize = 40;
/// A fit is finished once its step is this share of the unknowns.
const SETTLED: f64 = 1e-11;
/// Rounding hides the gain of the last steps, so a sum of squares may grow by this factor.
const NO_WORSE: f64 = 1.0 + 1e-10;
/// Fits that end this near to each other have reached one minimum.
const SAME: f64 = 1e-6;

/// The solver of the subsystem. Its solutions are the problem's, followed by the unknowns.
pub type Subsystem<'a> = &'a dyn Fn(Isa, Stage, usize, Source, Sink) -> Retries;

/// The programs of a fit. Each takes the inputs and the unknowns.
#[derive(Clone, Debug)]
pub struct Fit {
    /// Scalar inputs.
    pub inputs: usize,
    /// Scalar unknowns.
    pub unknowns: usize,
    /// Scalars in a step.
    pub freedom: usize,
    /// From a step too, to the unknowns after it.
    pub advance: Tape,
    /// To the residuals' derivatives by each entry of a step, and then the residuals.
    pub linearise: Tape,
    /// To the solution, two numbers that are positive if it passes `nonzero` and `keep`, and its misfit.
    pub finish: Tape,
}

/// A root of one instance, and what `Fit::finish` makes of it.
struct Root {
    instance: usize,
    point: Vec<f64>,
    results: Vec<f64>,
}

impl Fit {
    /// Gives `sink` the solutions of each instance, those that fit best first. Candidates are ranked, but not moved.
    pub fn solve(
        &self,
        subsystem: Subsystem,
        isa: Isa,
        last: Stage,
        count: usize,
        source: Source,
        sink: Sink,
    ) -> Retries {
        let (mut retries, returns) = (Retries::default(), self.returns());
        let evaluations = if last > Stage::Candidates { MOST_EVALUATIONS } else { 0 };
        for first in (0..count).step_by(GROUP) {
            let mut roots = Vec::new();
            let mut gather = |place, flat: &[f64]| {
                let point = flat[returns..].to_vec();
                roots.push(Root { instance: first + place, point, results: Vec::new() });
            };
            let group = |place, flat: &mut [f64]| source(first + place, flat);
            retries += subsystem(
                isa,
                last.min(Stage::Fallback),
                GROUP.min(count - first),
                &group,
                &mut gather,
            );
            isa.run(Fitting { fit: self, roots: &mut roots, source, evaluations });
            roots.retain(|Root { results, .. }| {
                results.iter().all(|x| x.is_finite())
                    && results[returns].min(results[returns + 1]) > 0.0
            });
            let misfit = |root: &Root| root.results[returns + 2];
            roots
                .order_by(|a, b| a.instance.cmp(&b.instance).then(misfit(a).total_cmp(&misfit(b))));
            for own in roots.chunk_by(|a, b| a.instance == b.instance) {
                for (rank, root) in own.iter().enumerate() {
                    if !own[..rank].iter().any(|better| is_same(&better.point, &root.point)) {
                        let unknowns = if last == Stage::Unknowns { &root.point[..] } else { &[] };
                        sink(root.instance, &[&root.results[..returns], unknowns].concat());
                    }
                }
            }
        }
        retries
    }

    /// The complex roots of the subsystem, which are not fitted, with the problem's solutions.
    pub fn complex(&self, mut roots: Vec<ComplexRoot>) -> Vec<ComplexRoot> {
        roots.iter_mut().for_each(|root| root.solution.truncate(self.returns()));
        roots
    }

    fn returns(&self) -> usize {
        self.finish.outputs.len() - 3
    }

    /// The point with the least residuals on the way from `start`.
    #[inline(always)]
    fn descend<L: Lane>(&self, input: &[L], start: Vec<L>, evaluations: usize) -> Vec<L> {
        let (n, mut columns) = (self.freedom, vec![L::zero(); self.linearise.outputs.len()]);
        let m = columns.len() / (n + 1);
        let mut registers = vec![L::zero(); self.linearise.registers.max(self.advance.registers)];
        let (mut best, mut trial, mut least) = (start.clone(), start, L::splat(f64::INFINITY));
        let [mut step, mut next] = [0; 2].map(|_| vec![L::zero(); n]);
        let (mut triangle, mut live) = (vec![L::zero(); n * n], L::Mask::from_bits(u32::MAX));
        for _ in 0..evaluations {
            self.linearise.run(&[input, &trial], &mut columns, &mut registers);
            let square = squared_norm(&columns[n * m..]);
            let is_better = live & square.less(least * L::splat(NO_WORSE));
            least_squares(&mut columns, m, &mut triangle, &mut next);
            least = L::select(is_better, square, least);
            for (kept, &value) in best.iter_mut().zip(&trial) {
                *kept = L::select(is_better, value, *kept);
            }
            for (entry, &new) in step.iter_mut().zip(&next) {
                *entry = L::select(is_better, -new, *entry * L::splat(0.25));
            }
            let bound = largest(&best) * L::splat(SETTLED);
            live = live & bound.less(largest(&step));
            self.advance.run(&[input, &best, &step], &mut trial, &mut registers);
            // The last step is too short to need a trial.
            let has_settled = is_better & largest(&step).less(bound);
            for (kept, &value) in best.iter_mut().zip(&trial) {
                *kept = L::select(has_settled, value, *kept);
            }
            if !live.any() {
                break;
            }
        }
        best
    }
}

fn is_same(a: &[f64], b: &[f64]) -> bool {
    let bound = SAME * largest(a);
    a.iter().zip(b).all(|(x, y)| (x - y).abs() <= bound)
}

struct Fitting<'a> {
    fit: &'a Fit,
    roots: &'a mut [Root],
    source: Source<'a>,
    evaluations: usize,
}

impl Task for Fitting<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let Self { fit, roots, source, evaluations } = self;
        let mut flat = vec![0.0; fit.inputs];
        for roots in roots.chunks_mut(L::WIDTH) {
            let (mut input, mut start) =
                (vec![L::zero(); fit.inputs], vec![L::zero(); fit.unknowns]);
            for lane in 0..L::WIDTH {
                let root = &roots[lane % roots.len()];
                source(root.instance, &mut flat);
                for (vector, &value) in
                    input.iter_mut().zip(&flat).chain(start.iter_mut().zip(&root.point))
                {
                    vector.lanes_mut()[lane] = value;
                }
            }
            let point = fit.descend(&input, start, evaluations);
            let results = fit.finish.evaluate(&[&input, &point]);
            for (lane, root) in roots.iter_mut().enumerate() {
                let own = |values: &[L]| values.iter().map(|value| value.lanes()[lane]).collect();
                (root.point, root.results) = (own(&point), own(&results));
            }
        }
    }
}
