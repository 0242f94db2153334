//! Fitting a model to measurements: Levenberg-Marquardt with a robust loss, on the model's manifold.
//!
//! With `H = J' W J` scaled to a unit diagonal, `N` the manifold's orthonormal normals and `P = I - N' N`,
//! a step solves `(P H P + N' N + damping I) step = -P J' W r`, and so lies in the tangent space.

use nalgebra::DMatrix;

use super::manifold::{Manifold, Normal};
use super::scorer::Scorer;
use super::sums::{Cost, NormalEquations};
use super::table::Rows;
use crate::linear::{self, dot, subtract_multiple};

/// A fit starts as Gauss-Newton: this damping only keeps its equations regular.
const LEAST_DAMPING: f64 = 1e-13;
/// The damping after a first failed step, and its factor for each further one.
const FIRST_DAMPING: f64 = 1e-5;
const DAMPING_FACTOR: f64 = 30.0;
/// Residuals this far below the gate's radius are rounding, and no step can lessen them.
pub const ROUNDING: f64 = 1e-11;
/// Scaled normal equations whose inverse has a larger entry than this are singular to working precision.
const SINGULAR: f64 = 1e13;

/// When a fit stops.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub steps: usize,
    /// The length of a step that is not worth taking, in standard deviations of the model.
    pub negligible: f64,
}

impl Effort {
    /// Enough to compare models.
    pub const ROUGH: Effort = Effort { steps: 6, negligible: 1.0 };
    /// Until what is left is lost in the noise.
    pub const FULL: Effort = Effort { steps: 50, negligible: 0.05 };
}

/// Normal equations on the tangent space, in units that give each parameter the same weight.
pub struct TangentSystem {
    units: Vec<f64>,
    normals: Vec<Normal>,
    /// `P H P + N' N`, row by row.
    matrix: Vec<f64>,
    /// `-P J' W r`.
    descent: Vec<f64>,
}

impl TangentSystem {
    pub fn new(sums: &NormalEquations, manifold: &Manifold, model: &[f64]) -> Self {
        let size = sums.size;
        let unit = |at| Some(sums.information(at, at).sqrt().recip()).filter(|u| u.is_normal());
        let units: Vec<f64> = (0..size).map(|at| unit(at).unwrap_or(1.0)).collect();
        let normals = manifold.normals(model, &units);
        let project = |vector: &mut [f64]| {
            for Normal { gradient, .. } in &normals {
                subtract_multiple(vector, dot(vector, gradient), gradient);
            }
        };
        let mut half = square(size, |r, c| sums.information(r, c) * units[r] * units[c]);
        half.chunks_mut(size).for_each(project);
        let mut matrix = square(size, |r, c| half[c * size + r]);
        matrix.chunks_mut(size).for_each(project);
        for Normal { gradient, .. } in &normals {
            for (row, &factor) in matrix.chunks_mut(size).zip(gradient) {
                subtract_multiple(row, -factor, gradient);
            }
        }
        let mut descent: Vec<f64> = (0..size).map(|at| -sums.gradient(at) * units[at]).collect();
        project(&mut descent);
        Self { units, normals, matrix, descent }
    }

    /// Solves for `count` right sides, whose entries are `right(row, side)`.
    fn solve(&self, damping: f64, count: usize, right: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let size = self.units.len();
        let mut augmented = Vec::with_capacity(size * (size + count));
        for (index, row) in self.matrix.chunks(size).enumerate() {
            augmented.extend_from_slice(row);
            augmented[index * (size + count) + index] += damping;
            augmented.extend((0..count).map(|side| right(index, side)));
        }
        let mut result = vec![0.0; size * count];
        linear::solve::<f64, false>(size, count, &mut augmented, &mut result);
        result
    }

    fn step(&self, damping: f64) -> Vec<f64> {
        self.solve(damping, 1, |row, _| self.descent[row])
    }

    /// What a Gauss-Newton step would take off the weighted squares, if the residuals were linear.
    pub fn predicted_decrease(&self) -> f64 {
        dot(&self.step(LEAST_DAMPING), &self.descent)
    }

    /// The dimension of the manifold.
    pub fn freedom(&self) -> usize {
        self.units.len() - self.normals.len()
    }

    /// The covariance of the parameters for residuals of unit variance, unless it is singular.
    pub fn covariance(&self) -> Option<DMatrix<f64>> {
        let size = self.units.len();
        let inverse = self.solve(0.0, size, |row, side| f64::from(row == side));
        let regular = (0..size).all(|at| (0.0..SINGULAR).contains(&inverse[at * size + at]));
        let entry = |r: usize, c: usize| {
            let across: f64 = self.normals.iter().map(|n| n.gradient[r] * n.gradient[c]).sum();
            let value =
                (inverse[r.min(c) * size + r.max(c)] - across) * (self.units[r] * self.units[c]);
            if r == c { value.max(0.0) } else { value }
        };
        regular.then(|| DMatrix::from_vec(size, size, square(size, entry)))
    }
}

fn square(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut entries = Vec::with_capacity(size * size);
    (0..size).for_each(|row| entries.extend((0..size).map(|column| entry(row, column))));
    entries
}

/// Lowers the loss of `model`, which is valid and stays so. The last of the `costs` serves all further kinds.
pub fn fit(scorer: &mut Scorer, model: &mut Vec<f64>, rows: Rows, costs: &[Cost], effort: Effort) {
    let manifold = scorer.manifold;
    let mut sums = scorer.linearise(model, rows, costs);
    let mut system = TangentSystem::new(&sums, &manifold, model);
    let mut damping = LEAST_DAMPING;
    for _ in 0..effort.steps {
        let step = system.step(damping);
        let variance = sums.weighted_squares() / sums.residuals;
        let worthwhile = effort.negligible.powi(2) * variance + ROUNDING * ROUNDING * sums.ceilings;
        if dot(&step, &system.descent) <= worthwhile || sums.residuals == 0.0 {
            return;
        }
        let moved = manifold.retract(model, &step, &system.units);
        match moved.map(|moved| (scorer.linearise(&moved, rows, costs), moved)) {
            Some((new, moved)) if new.cost - sums.cost < new.ceilings - sums.ceilings => {
                system = TangentSystem::new(&new, &manifold, &moved);
                (sums, *model) = (new, moved);
                damping = (damping / DAMPING_FACTOR).max(LEAST_DAMPING);
            }
            _ => damping = (damping * DAMPING_FACTOR).max(FIRST_DAMPING),
        }
    }
}
