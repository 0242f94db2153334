//! All complex eigenvalues of one Hessenberg matrix in twice the working precision, from rough ones (Aberth, 1973).
//!
//! Each takes a Newton step on the characteristic polynomial divided by its factors at all the others, so no two
//! converge to one simple root. Convergence is cubic, and linear at a multiple root. The polynomial is evaluated by the
//! recurrence of the leading minors, never by its coefficients, which a cluster of eigenvalues would overwhelm.

use nalgebra::Complex;

use crate::lane::{ComplexWide, Lane, MAX_WIDTH, Wide};

/// Enough to reach a double root, where a sweep leaves a third of the error.
const MAX_SWEEPS: usize = 48;
/// After a step that is this share of the distance to the nearest other root, the error is about its cube.
const SMALL_STEP: f64 = 1e-8;
/// Or this share of the root itself, which is about where rounding stops a double root.
const NOISE: f64 = 1e-19;
/// After this many sweeps, steps that do not shrink are rounding noise.
const PATIENCE: usize = 20;
/// A root whose step is this share of its imaginary part will not become real.
const CLEARLY: f64 = 1e-3;
/// In these sweeps each step turns a little. Otherwise a conjugate pair could never become two real roots, nor two real
/// starts a pair.
const TURNING_SWEEPS: std::ops::Range<usize> = 1..4;
const TURN: Complex<f64> = Complex::new(1.0, 0.3);

/// Improves `roots`. The lower Hessenberg `matrix` is the same in all lanes, and is overwritten. `minors` has room for
/// two values for each root, and `steps` for one number. With `real_only`, a root is left once it is clearly not real. A root where the polynomial overflows stays as it is.
#[inline(always)]
pub fn refine_eigenvalues<L: Lane>(
    matrix: &mut [Wide<L>],
    roots: &mut [ComplexWide<f64>],
    minors: &mut [[ComplexWide<L>; 2]],
    steps: &mut [f64],
    real_only: bool,
) {
    let n = roots.len();
    for i in 0..n {
        let mut product = Wide::one();
        for j in (0..i).rev() {
            product = product * matrix[j * n + j + 1];
            matrix[i * n + j] = matrix[i * n + j] * product;
        }
    }
    // The length of each root's last step, or zero once it is done.
    steps[..n].fill(f64::INFINITY);
    for sweep in 0..MAX_SWEEPS {
        let mut next = 0;
        while let Some(first) = (next..n).find(|&index| steps[index] > 0.0) {
            let (mut x, mut indices, mut count) =
                (ComplexWide::broadcast(roots[first]), [0; MAX_WIDTH], 0);
            for index in (first..n).filter(|&index| steps[index] > 0.0).take(L::WIDTH) {
                x.set(count, roots[index]);
                (indices[count], count, next) = (index, count + 1, index + 1);
            }
            let newton = newton_step(&matrix[..n * n], x, &mut minors[..n]);
            for (lane, &index) in indices[..count].iter().enumerate() {
                let turn = if TURNING_SWEEPS.contains(&sweep) { TURN } else { Complex::ONE };
                let step = move_root(roots, index, newton.get(lane).into(), turn);
                let is_stalled = sweep >= PATIENCE && step >= steps[index];
                let is_complex = real_only && step < CLEARLY * roots[index].im.high.abs();
                steps[index] = if is_stalled || is_complex { 0.0 } else { step };
            }
        }
    }
}

/// Corrects one root, given its Newton step. Gives the length of the correction, or zero if it has converged.
fn move_root(
    roots: &mut [ComplexWide<f64>],
    index: usize,
    newton: Complex<f64>,
    turn: Complex<f64>,
) -> f64 {
    let (root, mut pull, mut nearest) = (roots[index], Complex::<f64>::ZERO, f64::INFINITY);
    for (_, &other) in roots.iter().enumerate().filter(|entry| entry.0 != index) {
        // The parts are subtracted apart, which is exact where they are close.
        let part = |a: Wide<f64>, b: Wide<f64>| (a.high - b.high) + (a.low - b.low);
        let gap = Complex::new(part(root.re, other.re), part(root.im, other.im));
        nearest = f64::min(nearest, gap.l1_norm());
        pull += if gap == Complex::ZERO { gap } else { newton / gap };
    }
    let step = newton / (1.0 - pull);
    let is_small =
        step.l1_norm() <= f64::max(SMALL_STEP * nearest, NOISE * Complex::from(root).l1_norm());
    if step.is_finite() {
        roots[index] = root - if is_small { step } else { step * turn }.into();
    }
    if step.is_finite() && !is_small { step.l1_norm() } else { 0.0 }
}

/// The polynomial over its slope. Below the diagonal, `weights` has each entry times the superdiagonal up to its row.
#[inline(always)]
fn newton_step<L: Lane>(
    weights: &[Wide<L>],
    x: ComplexWide<L>,
    minors: &mut [[ComplexWide<L>; 2]],
) -> ComplexWide<L> {
    let (mut value, mut slope) = (ComplexWide::one(), ComplexWide::zero());
    for (i, row) in weights.chunks_exact(minors.len()).enumerate() {
        minors[i] = [value, slope];
        let mut next = [value * x, slope.fma(x, value)];
        for (&weight, minor) in row.iter().zip(&minors[..=i]) {
            for (sum, term) in next.iter_mut().zip(minor) {
                *sum = ComplexWide {
                    re: weight.fnma_unsettled(term.re, sum.re),
                    im: weight.fnma_unsettled(term.im, sum.im),
                };
            }
        }
        for sum in &mut next {
            *sum = ComplexWide { re: sum.re.settled(), im: sum.im.settled() };
        }
        [value, slope] = next;
    }
    value / slope
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Twenty real eigenvalues within 1e-3 of each other, from starts in conjugate pairs.
    #[test]
    fn a_cluster_is_resolved() {
        const SIZE: usize = 20;
        const COUPLING: f64 = 1.0 / 4096.0;
        let entry = |index: usize| match (index / SIZE).abs_diff(index % SIZE) {
            0 => Wide::<f64>::one(),
            1 => Wide::splat(COUPLING),
            _ => Wide::zero(),
        };
        let start = |index: usize| {
            Complex::new(
                1.0 + 1e-4 * (index / 2) as f64 - 4.6e-4,
                1e-4 * ((index % 2) as f64 - 0.5),
            )
            .into()
        };
        let mut roots: [ComplexWide<f64>; SIZE] = std::array::from_fn(start);
        let mut matrix: [_; SIZE * SIZE] = std::array::from_fn(entry);
        refine_eigenvalues(
            &mut matrix,
            &mut roots,
            &mut [[ComplexWide::zero(); 2]; SIZE],
            &mut [0.0; SIZE],
            false,
        );
        for rank in 1..=SIZE {
            let expected = 1.0
                + 2.0 * COUPLING * (std::f64::consts::PI * rank as f64 / (SIZE + 1) as f64).cos();
            assert!(
                roots.iter().any(|&root| (Complex::from(root) - expected).l1_norm() < 1e-15),
                "{rank}"
            );
        }
    }
}
