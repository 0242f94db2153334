//! Gauss-Newton steps on the equations as they are written, and the check that a root satisfies them.
//!
//! Each equation is divided by the scale of its rounding error: the size of its outermost terms, and a share of
//! `sum |dF/dx| |x|`, by which rounding the unknowns moves it. So no tolerance depends on units, and an equation in
//! `p - c` is judged by the distance between them, however far both are from the origin.

use crate::lane::{Lane, Mask, split_off};
use crate::linear::{largest, least_squares, squared_norm};

/// What a step may leave where the steps converge. The slack is for overdetermined systems, whose inputs are consistent
/// only up to their own rounding.
const RESIDUAL: f64 = 1e-9;
/// The weight of the unknowns' rounding, which makes [`RESIDUAL`] fifty units in their last place.
const SHARE_OF_UNKNOWNS: f64 = 1e-5;
/// After a relative step this small, from a residual this small, the error is about its square, so the root is not
/// evaluated again.
const SMALL_STEP: f64 = 1e-7;
/// In twice the working precision, where roots are close enough to slow the convergence.
const SMALL_STEP_EXTENDED: f64 = 1e-12;
/// There, it also has to be this many times smaller than the one before, unless that was under the second number.
const QUADRATIC: f64 = 4.0;
const SMALLEST_STEP: f64 = 1e-19;
/// For a step, an unknown counts as at least this share of the largest one, so that a zero can converge.
pub const STEP_FLOOR: f64 = 1e-3;
/// For a residual, as at least this share.
const RESIDUAL_FLOOR: f64 = 0.1;
/// The largest counts as at least this share of a typical eigenvalue, or of 1, for a root where all are zero.
const SMALLEST_SIZE: f64 = 1e-4;
/// A step that would leave this share of the squared residual has reached a least-squares point.
const STALLED: f64 = 0.99;
/// After this many steps, the residual has to keep falling, or else the steps to this share of the one before. Near a
/// multiple root where an equation's terms vanish, only the steps do.
const PATIENCE: usize = 5;
const SHRINKING: f64 = 0.8;
/// A root whose residuals are this small beside their terms needs no polishing, which saves the Jacobian.
const EXACT: f64 = 2e-12;
/// In twice the working precision, a hundredth of what rounding the inputs does.
const EXACT_EXTENDED: f64 = 1e-18;

/// The share of its terms under which a residual needs no polishing.
#[inline(always)]
pub const fn exact_residual<L: Lane>() -> f64 {
    if L::EXTENDED { EXACT_EXTENDED } else { EXACT }
}

/// The lanes where each residual is under this share of its terms, from the results of `Routine::Check`.
#[inline(always)]
pub fn is_within<L: Lane>(check: &[L], bound: f64) -> L::Mask {
    let (values, sizes) = check.split_at(check.len() / 2);
    let mut exact = L::Mask::from_bits(u32::MAX);
    for (value, &size) in values.iter().zip(sizes) {
        exact = exact & value.abs().less(size * L::splat(bound));
    }
    exact
}

/// The values that polishing needs as working room.
#[inline(always)]
pub const fn polish_len(unknowns: usize, equations: usize) -> usize {
    equations * (unknowns + 2) + unknowns * (unknowns + 2)
}

/// The least size that a point counts as having, where other roots have a `typical` one.
#[inline(always)]
pub fn smallest_size<L: Lane>(typical: L) -> L {
    typical.min(L::one()).fma(L::splat(SMALLEST_SIZE), L::splat(f64::MIN_POSITIVE.sqrt()))
}

/// How far polishing goes.
#[derive(Clone, Copy)]
pub struct Limits<L> {
    /// The most evaluations.
    pub steps: usize,
    /// A start with a larger residual is dropped.
    pub false_root: f64,
    /// The size of a typical eigenvalue.
    pub typical: L,
}

/// How each lane fared.
pub struct Outcome<L: Lane> {
    /// The steps converged to a root, with a Jacobian of full rank.
    pub regular: L::Mask,
    /// The start was dropped.
    pub false_root: L::Mask,
    /// The relative size of the first step: the error of the root before polishing.
    pub first_step: L,
    /// The least squared residual on the way. A lane that is not regular ends at that point.
    pub least_residual: L,
}

/// Polishes `point` in the `wanted` lanes, on `m` equations. `evaluate` writes what `Routine::Residuals` does.
#[inline(always)]
pub fn polish<L: Lane>(
    point: &mut [L],
    wanted: L::Mask,
    limits: Limits<L>,
    m: usize,
    mut evaluate: impl FnMut(&[L], &mut [L]),
    mut work: &mut [L],
) -> Outcome<L> {
    let n = point.len();
    let system = split_off(&mut work, m * (n + 2));
    let (triangle, step) = (split_off(&mut work, n * n), split_off(&mut work, n));
    let best_point = split_off(&mut work, n);
    best_point.copy_from_slice(point);
    let smallest = smallest_size(limits.typical);
    let small_step = if L::EXTENDED { SMALL_STEP_EXTENDED } else { SMALL_STEP };
    let none = L::Mask::from_bits(0);
    let mut outcome = Outcome {
        regular: none,
        false_root: none,
        first_step: L::zero(),
        least_residual: L::splat(f64::MAX),
    };
    let (mut live, mut last_length, mut last_step) = (wanted, L::one(), L::zero());
    // Residuals are squared throughout.
    for iteration in 0..limits.steps {
        let overall = largest(point).max(smallest);
        evaluate(point, system);
        let columns = weigh(system, m, point, overall);
        let residual = squared_norm(&columns[n * m..]);
        let full_rank = least_squares(columns, m, triangle, step);
        let remaining = squared_norm(&columns[n * m..]);
        let mut length = L::zero();
        for (change, value) in step.iter().zip(&*point) {
            length = length + change.abs() / overall.fma(L::splat(STEP_FLOOR), value.abs());
        }
        if iteration == 0 {
            outcome.first_step = length;
            outcome.false_root =
                wanted & L::splat(limits.false_root * limits.false_root).at_most(residual);
        }
        live = live & residual.finite() & !outcome.false_root;
        let mut settled = live & full_rank & length.less(L::splat(small_step));
        if const { L::EXTENDED } {
            // Steps towards a multiple root only halve, and there are digits to follow them with.
            settled = settled
                & (length * L::splat(QUADRATIC)).less(last_length.max(L::splat(SMALLEST_STEP)));
            last_length = length;
        }
        let converged = settled
            & residual.less(L::splat(SMALL_STEP * SMALL_STEP))
            & remaining.less(L::splat(RESIDUAL * RESIDUAL));
        let stalled = settled & (residual * L::splat(STALLED)).less(remaining);
        let improved = live & residual.less(outcome.least_residual);
        let progressing = (residual * L::splat(2.0)).less(outcome.least_residual);
        outcome.least_residual = L::select(improved, residual, outcome.least_residual);
        for ((value, kept), &change) in point.iter_mut().zip(&mut *best_point).zip(&*step) {
            *kept = L::select(improved, *value, *kept);
            *value = L::select(live, *value - change, *value);
        }
        outcome.regular = outcome.regular | converged;
        live = live & !converged & !stalled;
        if iteration >= PATIENCE {
            let size = largest(step);
            if iteration > PATIENCE {
                live = live & (progressing | size.less(last_step * L::splat(SHRINKING)));
            }
            last_step = size;
        }
        if !live.any() {
            break;
        }
    }
    for (value, &kept) in point.iter_mut().zip(&*best_point) {
        *value = L::select(outcome.regular, *value, kept);
    }
    outcome
}

/// `system` has the Jacobian's columns, the equations and the sizes of their terms. This divides each equation by
/// the scale of its rounding, and gives all columns but the last.
#[inline(always)]
fn weigh<'a, L: Lane>(system: &'a mut [L], m: usize, point: &[L], overall: L) -> &'a mut [L] {
    let (columns, weights) = system.split_at_mut(system.len() - m);
    for (column, value) in columns.chunks_exact(m).zip(point) {
        let size = overall.fma(L::splat(RESIDUAL_FLOOR), value.abs()) * L::splat(SHARE_OF_UNKNOWNS);
        for (weight, slope) in weights.iter_mut().zip(column) {
            *weight = slope.abs().fma(size, *weight);
        }
    }
    for weight in &mut *weights {
        // An equation that vanishes with its gradient gets no weight.
        *weight = L::select(weight.equals(L::zero()), L::zero(), weight.recip());
    }
    for column in columns.chunks_exact_mut(m) {
        for (entry, &weight) in column.iter_mut().zip(&*weights) {
            *entry = *entry * weight;
        }
    }
    columns
}

/// Copies `point` with the unknowns in the mask `flips` negated.
#[inline(always)]
pub fn flip<L: Lane>(point: &[L], flips: u64, image: &mut [L]) {
    for (index, (target, &value)) in image.iter_mut().zip(point).enumerate() {
        *target = if flips >> index & 1 == 1 { -value } else { value };
    }
}

/// Of the results of `Routine::Finish` for one image: where the solution is finite and passes every condition.
#[inline(always)]
pub fn accepted<L: Lane>(results: &[L]) -> L::Mask {
    let (solution, flags) = results.split_at(results.len() - 2);
    // Several chains, so that the additions overlap.
    let mut parts = [L::zero(); 3];
    for &value in solution {
        parts = [parts[1], parts[2], value.fma(L::zero(), parts[0])];
    }
    let nothing = parts[0] + parts[1] + parts[2];
    nothing.less(flags[0]) & nothing.less(flags[1])
}
