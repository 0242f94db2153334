//! All complex roots of one polynomial in twice the working precision, from rough ones (Aberth, 1973).
//!
//! Each takes a Newton step on the polynomial divided by its factors at all the others, so no two converge to one
//! simple root. Convergence is cubic, and linear at a multiple root.

use nalgebra::Complex;

use crate::lane::{ComplexWide, Lane, Wide};

/// Enough to halve the distance to a double root from the working precision's to this one's.
const MAX_SWEEPS: usize = 50;
/// A value this small beside the polynomial's terms is rounding noise.
const NOISE: f64 = 1e-30;
/// After a relative step this small, a root that is apart from the others is known to all its digits.
const SMALL_STEP: f64 = 1e-20;
/// The starts move by this share in different directions. Otherwise a conjugate pair could never become two real
/// roots, nor two equal starts part.
const JITTER: f64 = 1e-9;

/// Improves `roots`. `coefficients` are those of `x^0` and up, without the leading 1, and the same in all lanes.
/// A root where the polynomial overflows stays as it is.
#[inline(always)]
pub fn refine_roots<L: Lane>(
    coefficients: &[Wide<L>],
    roots: &mut [ComplexWide<f64>],
    steps: &mut [[f64; 2]],
) {
    let mut rng = crate::random::Rng::new(0);
    for root in roots.iter_mut() {
        let size = JITTER * root.abs().re.high;
        *root =
            *root + Complex::new(size * (rng.uniform() - 0.5), size * (rng.uniform() - 0.5)).into();
    }
    for _ in 0..MAX_SWEEPS {
        for (roots, steps) in roots.chunks(L::WIDTH).zip(steps.chunks_mut(L::WIDTH)) {
            let mut x = ComplexWide::broadcast(roots[0]);
            roots.iter().enumerate().for_each(|(lane, &root)| x.set(lane, root));
            let newton = newton_step(coefficients, x);
            for (lane, step) in steps.iter_mut().enumerate() {
                let number = newton.get(lane);
                *step = [number.re.high, number.im.high];
            }
        }
        let mut moving = false;
        for index in 0..roots.len() {
            let newton = Complex::new(steps[index][0], steps[index][1]);
            if newton == Complex::ZERO {
                continue;
            }
            let root = roots[index];
            let gaps = roots.iter().map(|&other| Complex::from(root - other));
            let pull: Complex<f64> =
                gaps.filter(|&gap| gap != Complex::ZERO).map(|gap| newton / gap).sum();
            let step = newton / (1.0 - pull);
            if step.is_finite() {
                roots[index] = root - step.into();
                moving |= step.l1_norm() > SMALL_STEP * root.abs().re.high;
            }
        }
        if !moving {
            break;
        }
    }
}

/// The value over the slope, or zero where the value is only noise.
#[inline(always)]
fn newton_step<L: Lane>(coefficients: &[Wide<L>], x: ComplexWide<L>) -> ComplexWide<L> {
    let (mut value, mut slope) = (ComplexWide::one(), ComplexWide::zero());
    let (size, mut terms) = (x.abs().re.high, L::one());
    for &coefficient in coefficients.iter().rev() {
        slope = slope.fma(x, value);
        value = value.fma(x, ComplexWide::real(coefficient));
        terms = terms.fma(size, coefficient.high.abs());
    }
    let significant = (terms * L::splat(NOISE)).less(value.re.high.abs() + value.im.high.abs());
    ComplexWide::select(significant, value / slope, ComplexWide::zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its coefficients do not fit in one float each, and rounding them moves roots by whole units.
    #[test]
    fn wilkinsons_roots_are_recovered_from_poor_starts() {
        let mut product = vec![Wide::<f64>::one()];
        for root in 1..=20 {
            product.insert(0, Wide::zero());
            for index in 0..product.len() - 1 {
                product[index] = product[index + 1].fnma(Wide::splat(root.into()), product[index]);
            }
        }
        let start = |index: i32| {
            Complex::new(f64::from(index / 2 * 2) + 1.5, f64::from(index % 2) - 0.5).into()
        };
        let mut roots: Vec<ComplexWide<f64>> = (0..20).map(start).collect();
        refine_roots(&product[..20], &mut roots, &mut [[0.0; 2]; 20]);
        for expected in 1..=20 {
            assert!(
                roots
                    .iter()
                    .any(|&root| (Complex::from(root) - f64::from(expected)).l1_norm() < 1e-13)
            );
        }
    }
}
