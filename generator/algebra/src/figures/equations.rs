//! Newton's method on a spec's own equations. It judges scenes and solutions, and has nothing in common with a solver.

use minsolve_core::accuracy;
use minsolve_core::lane::{Lane, Wide};
use minsolve_core::linear::{largest, least_squares};
use minsolve_core::program::Tape;
use minsolve_core::random::Rng;

use crate::graph::{Op, Problem, flatten};
use crate::program::Program;
use crate::program::finish::{finish, term_sizes};
use crate::program::stated::is_unit;

/// Jacobians are differences over this share of an unknown, in the working precision and in twice that.
const STEP: f64 = 1e-7;
const STEP_EXTENDED: f64 = 1e-15;
/// An unknown counts as at least this share of the largest, and that as at least the second number.
const FLOOR: f64 = 1e-3;
const SMALLEST: f64 = 1e-150;
/// At a double root each step only halves the error.
const MAX_STEPS: usize = 40;
/// A step that does not lower the residual is halved up to this many times.
const HALVINGS: usize = 6;
/// A point is a root if changing its unknowns by this share could account for its residuals.
const ROOT: f64 = 1e-9;
/// Beside a wanted solution the equations weigh this little, so that they do not hold a distant point back.
const EQUATION_WEIGHT: f64 = 1e-3;
/// The point that is sought for a solution has to give it this closely, and be a root to the second number. Rounding the
/// inputs moves an ill-conditioned root away from the truth.
const MATCHING: [f64; 2] = [1e-4, 1e-6];
/// A condition number is the relative change of a solution over this one of the inputs, which is well above their rounding.
const PERTURBATION: f64 = 1e-14;
/// An equation counts as at least as large as it is at this relative distance from the root.
const ASIDE: f64 = 1e-3;
/// A root passes `nonzero` and `keep` clearly if it does so after this many random changes of this share.
const JITTERS: usize = 6;
const JITTER: f64 = 1e-8;

/// A spec's equations and outputs.
pub struct Equations {
    /// From the inputs and the unknowns to the equations, the solution, and whether it passes `nonzero` and `keep`.
    tape: Tape,
    /// From the same to the size of each equation's terms.
    terms: Tape,
    count: usize,
    pub unknowns: usize,
    /// Whether each is an entry of a rotation or a unit vector. Its scale is then 1, however small it is.
    units: Vec<bool>,
    /// The size of each field of a solution.
    sizes: Vec<usize>,
}

/// The values of the tape at a point, and their derivatives by each unknown.
struct Linearised<N> {
    values: Vec<N>,
    columns: Vec<Vec<N>>,
    /// For each equation, the size of its terms, and how far it moves when the unknowns change by their own sizes.
    scales: Vec<f64>,
}

impl Equations {
    pub fn new(problem: &Problem) -> Self {
        let mut graph = problem.graph.clone();
        let mut results = problem.equations.clone();
        results.retain(|&equation| graph.has_unknowns(equation));
        let (count, terms) = (results.len(), term_sizes(&mut graph, &results));
        results.extend(finish(problem, &mut graph));
        let arguments =
            [&graph.leaves(Op::Input, problem.input_len())[..], &flatten(&problem.unknowns)];
        Self {
            tape: Program::new(&graph, &arguments, &results).tape(),
            terms: Program::new(&graph, &arguments, &terms).tape(),
            count,
            unknowns: problem.unknown_len(),
            units: arguments[1].iter().map(|&x| is_unit(problem, x)).collect(),
            sizes: problem.returns.iter().map(|field| field.nodes.len()).collect(),
        }
    }

    /// Whether they are finite on `input` at a random point.
    pub fn are_defined(&self, input: &[f64]) -> bool {
        let mut rng = Rng::new(0);
        let point: Vec<f64> = (0..self.unknowns).map(|_| rng.normal()).collect();
        self.tape.evaluate(&[input, &point])[..self.count].iter().all(|value| value.is_finite())
    }

    /// What the spec returns for a root.
    pub fn solution(&self, input: &[f64], root: &[f64]) -> Vec<f64> {
        self.solution_in(&self.tape.evaluate(&[input, root]))
    }

    /// Whether a root passes `keep`.
    pub fn is_kept(&self, input: &[f64], root: &[f64]) -> bool {
        self.tape.evaluate(&[input, root]).last().is_some_and(|&flag| flag > 0.0)
    }

    /// Whether rounding could neither take a root from the solutions nor make it another solution.
    pub fn is_clearly_a_solution(&self, input: &[f64], root: &[f64]) -> bool {
        let (solution, mut rng) = (self.solution(input, root), Rng::new(0));
        (0..JITTERS).all(|_| {
            let [input, root] = [input, root].map(|numbers| {
                let floor = FLOOR * largest(numbers).max(FLOOR);
                numbers
                    .iter()
                    .map(|x| x + (x.abs() + floor) * JITTER * rng.normal())
                    .collect::<Vec<_>>()
            });
            let values = self.tape.evaluate(&[&input, &root]);
            let is_near = self.error(&solution, &self.solution_in(&values)) < JITTER.sqrt();
            is_near && values[values.len() - 2..].iter().all(|&flag| flag > 0.0)
        }) && solution.iter().all(|value| value.is_finite())
    }

    /// The root that Gauss-Newton steps lead to from `point`. If a solution is `wanted`, they seek the root that gives
    /// it; NaN stands for any value there.
    pub fn root_from(
        &self,
        input: &[f64],
        mut point: Vec<f64>,
        wanted: Option<&[f64]>,
    ) -> Option<Vec<f64>> {
        let targets = self.targets(wanted);
        let weight = if wanted.is_some() { EQUATION_WEIGHT } else { 1.0 };
        let mut here = self.linearise(input, &point, STEP);
        for _ in 0..MAX_STEPS {
            let equations =
                here.scales.iter().enumerate().map(|(row, &scale)| (row, 0.0, weight / scale));
            let rows: Vec<_> = equations.chain(targets.iter().copied()).collect();
            let residuals = |values: &[f64]| -> Vec<f64> {
                rows.iter().map(|&(row, target, weight)| (values[row] - target) * weight).collect()
            };
            let square = |values: &[f64]| residuals(values).iter().map(|r| r * r).sum::<f64>();
            let slopes = here
                .columns
                .iter()
                .flat_map(|column| rows.iter().map(|&(row, _, weight)| column[row] * weight));
            let (step, _) = solve(slopes.chain(residuals(&here.values)).collect(), self.unknowns);
            let moved = |halvings: usize| -> Vec<f64> {
                point
                    .iter()
                    .zip(&step)
                    .map(|(x, change)| x - change / f64::from(1 << halvings))
                    .collect()
            };
            let before = square(&here.values);
            let is_better = |next: &Vec<f64>| square(&self.tape.evaluate(&[input, next])) < before;
            let Some(next) = (0..=HALVINGS).map(moved).find(is_better) else { break };
            (here, point) = (self.linearise(input, &next, STEP), next);
        }
        let bound = if wanted.is_some() { MATCHING[1] } else { ROOT };
        let is_root =
            here.values.iter().zip(&here.scales).all(|(value, scale)| value.abs() <= bound * scale);
        let matches = wanted
            .is_none_or(|wanted| self.error(wanted, &self.solution_in(&here.values)) < MATCHING[0]);
        (is_root && matches).then_some(point)
    }

    /// The condition number of the solution that a root gives: infinite if the root is multiple or not isolated. Fields
    /// that are NaN in `compared` do not count.
    pub fn condition(&self, input: &[f64], root: &[f64], compared: &[f64]) -> f64 {
        let wide =
            |numbers: &[f64]| numbers.iter().map(|&x| Wide::<f64>::splat(x)).collect::<Vec<_>>();
        let (mut rng, given, root) = (Rng::new(0), wide(input), wide(root));
        let mut here = self.linearise(&given, &root, STEP_EXTENDED);
        // An equation that vanishes with its gradient is only rounding at the root, and must not seem to hold it in place.
        let moved = |(&x, &unit): (&Wide<f64>, &bool)| {
            (if unit { Wide::one() } else { x }).fma(Wide::splat(ASIDE * rng.normal()), x)
        };
        let aside: Vec<_> = root.iter().zip(&self.units).map(moved).collect();
        for (scale, value) in here.scales.iter_mut().zip(self.tape.evaluate(&[&given, &aside])) {
            *scale += value.high.abs();
        }
        let mut solution = self.solution_in(&here.values);
        solution
            .iter_mut()
            .zip(compared)
            .filter(|pair| pair.1.is_nan())
            .for_each(|(x, _)| *x = f64::NAN);
        let mut change = || {
            let moved: Vec<_> =
                given.iter().map(|&x| x.fma(Wide::splat(PERTURBATION * rng.normal()), x)).collect();
            let there = self.tape.evaluate(&[&moved, &root]);
            // Rounding in the equations themselves shows a singular Jacobian that these changes of the inputs leave so.
            let shifts = (0..self.count).map(|row| {
                (there[row] - here.values[row]).high / here.scales[row]
                    + f64::EPSILON * rng.normal()
            });
            let slopes = here.columns.iter().flat_map(|column| {
                column.iter().zip(&here.scales).map(|(slope, scale)| slope.high / scale)
            });
            let (step, is_regular) = solve(slopes.chain(shifts).collect(), self.unknowns);
            let next: Vec<_> =
                root.iter().zip(step).map(|(&x, change)| x - Wide::splat(change)).collect();
            let error =
                self.error(&solution, &self.solution_in(&self.tape.evaluate(&[&moved, &next])));
            if is_regular { error } else { f64::INFINITY }
        };
        change().max(change()) / PERTURBATION
    }

    /// For each entry of a `wanted` solution that is given: its place in the tape's results, its value and its weight.
    fn targets(&self, wanted: Option<&[f64]>) -> Vec<(usize, f64, f64)> {
        let Some(mut rest) = wanted else { return Vec::new() };
        let (mut targets, mut rows) = (Vec::new(), self.count..);
        for &size in &self.sizes {
            let field = rest.split_off(..size).unwrap_or_default();
            let weight = accuracy::scale(field).recip();
            targets.extend(field.iter().zip(&mut rows).map(|(&value, row)| (row, value, weight)));
        }
        targets.retain(|target| !target.1.is_nan());
        targets
    }

    fn linearise<N: Lane>(&self, input: &[N], point: &[N], step: f64) -> Linearised<N> {
        let values = self.tape.evaluate(&[input, point]);
        let most = largest(point).lanes()[0];
        let floor = FLOOR * if most > SMALLEST { most } else { 1.0 };
        let (mut moved, mut columns, mut scales) = (
            point.to_vec(),
            Vec::new(),
            self.terms
                .evaluate(&[input, point])
                .iter()
                .map(|size| size.lanes()[0] + SMALLEST)
                .collect::<Vec<_>>(),
        );
        for (index, &x) in point.iter().enumerate() {
            let size = x.lanes()[0].abs() + floor;
            moved[index] = x + N::splat(step * size);
            let (inverse, there) =
                ((moved[index] - x).recip(), self.tape.evaluate(&[input, &moved]));
            let column: Vec<N> =
                there.iter().zip(&values).map(|(&a, &b)| (a - b) * inverse).collect();
            scales
                .iter_mut()
                .zip(&column)
                .for_each(|(scale, slope)| *scale += slope.lanes()[0].abs() * size);
            moved[index] = x;
            columns.push(column);
        }
        Linearised { values, columns, scales }
    }

    fn solution_in<N: Lane>(&self, values: &[N]) -> Vec<f64> {
        values[self.count..values.len() - 2].iter().map(|value| value.lanes()[0]).collect()
    }

    fn error(&self, truth: &[f64], found: &[f64]) -> f64 {
        accuracy::error(self.sizes.iter().copied(), truth, found)
    }
}

/// The least-squares solution for `columns`, of which the last is the right side, and whether the others are independent.
fn solve(mut columns: Vec<f64>, unknowns: usize) -> (Vec<f64>, bool) {
    let (rows, mut step) = (columns.len() / (unknowns + 1), vec![0.0; unknowns]);
    let is_regular = rows > 0
        && least_squares(&mut columns, rows, &mut vec![0.0; unknowns * unknowns], &mut step);
    (step, is_regular)
}
