//! Whether rounding may have changed a polynomial's number of real roots.
//!
//! Two real roots become a complex pair when the polynomial changes its sign between them. So the count holds if, in
//! every cluster of roots near the real axis, the polynomial is much larger than its error. That error is estimated by
//! forming the polynomial twice, with different rounding. It is a ratio of two values of one polynomial, and so has no unit.

use super::Sturm;
use crate::lane::{Lane, Mask};

/// The error that is tolerated at the lowest degrees and at the highest. The estimate does not see the digits that were lost
/// before the action matrix was formed, so it has to be far below 1. Those count for less beside what a high degree loses
/// itself, so in between it is the third number times the degree's seventh power.
const TOLERATED: [f64; 3] = [4e-7, 4e-3, 5e-11];
/// Small coefficients come from cancellation, so near zero the error is at least the rounding of the terms at this many
/// times the roots' typical size over the degree.
const NEAR_ZERO: f64 = 3.0;
/// A node can lie well outside its cluster. So one whose error is over this takes some steps
/// towards the middle of it.
const CLUSTERED: f64 = 2e-10;
const CENTRING_STEPS: usize = 3;

/// The largest [`count_error`] at which the count of a polynomial of this degree is trusted.
#[inline(always)]
pub const fn tolerated_count_error(degree: usize) -> f64 {
    let ([least, most, share], n) = (TOLERATED, degree as f64);
    (share * n * (n * n * n) * (n * n * n)).clamp(least, most)
}

/// The largest relative error of the polynomial in a cluster, and the place of that. `change` has what different rounding
/// does to each coefficient, and `rounding` is the relative error of a term.
///
/// Some nodes of a Sturm sequence fall near any cluster, as they would on a multiple root.
#[inline(always)]
pub fn count_error<L: Lane>(sturm: &Sturm<L>, change: &[L], rounding: f64) -> (L, L) {
    let degree = sturm.coefficients.len();
    let radius =
        beyond_a_cluster(sturm.coefficients).max(sturm.scale) * L::splat(NEAR_ZERO / degree as f64);
    let mut floor = L::one();
    for coefficient in sturm.coefficients.iter().rev() {
        floor = floor.fma(radius, coefficient.abs());
    }
    let probe =
        Probe { sturm, change: &change[..degree], radius, floor: floor * L::splat(rounding) };
    let mut worst = (L::zero(), L::zero());
    for step in 1..degree {
        probe.visit(node(sturm, step), &mut worst);
    }
    // Small motions and narrow views gather roots at zero, where the nodes may be taken up by other clusters.
    if let [_, first, second, ..] = *sturm.coefficients {
        probe.visit(-first / (second + second), &mut worst);
    }
    let is_clustered = L::splat(if L::EXTENDED { 0.0 } else { CLUSTERED }).less(worst.0);
    if degree > 2 && is_clustered.any() {
        let (mut x, mut closer) = (worst.1, worst);
        for _ in 0..CENTRING_STEPS {
            // Schroeder's method on the derivative, which takes a cluster for one multiple root.
            let [_, first, second, third] = sturm.taylor(x);
            x = x - first / (first / second * L::splat(3.0)).fnma(third, second + second);
            probe.visit(x, &mut closer);
        }
        worst = (
            L::select(is_clustered, closer.0, worst.0),
            L::select(is_clustered, closer.1, worst.1),
        );
    }
    worst
}

/// About the size of the smallest root that is not among the two or three smallest. If those are zeros, the typical size
/// is nearly zero too, and says nothing of the rounding.
#[inline(always)]
fn beyond_a_cluster<L: Lane>(coefficients: &[L]) -> L {
    match *coefficients.get(coefficients.len().saturating_sub(2).clamp(2, 3)..).unwrap_or_default()
    {
        [] => L::zero(),
        [last] => last.abs(),
        [first, second, ref rest @ ..] => {
            let third = rest.first().copied().unwrap_or(L::one());
            (first / second).abs().min((first / third).abs().sqrt())
        }
    }
}

struct Probe<'a, L> {
    sturm: &'a Sturm<'a, L>,
    change: &'a [L],
    /// Within this distance of zero, the error is at least `floor`.
    radius: L,
    floor: L,
}

impl<L: Lane> Probe<'_, L> {
    /// Replaces the `worst` error and its place by those at `x`, if they are worse.
    #[inline(always)]
    fn visit(&self, x: L, worst: &mut (L, L)) {
        let mut change = L::zero();
        for &part in self.change.iter().rev() {
            change = change.fma(x, part);
        }
        let [value] = self.sturm.taylor(x);
        let floor = L::select(x.abs().less(self.radius), self.floor, L::zero());
        let error = (change.abs() + floor) / value.abs();
        let is_worse = worst.0.less(error);
        *worst = (L::select(is_worse, error, worst.0), L::select(is_worse, x, worst.1));
    }
}

/// The root `-b` of this step's linear factor, moved to the nearer one of its product with the step before. Without
/// that, all nodes of an even polynomial would be zero. The first two steps may be the polynomial itself.
#[inline(always)]
fn node<L: Lane>(sturm: &Sturm<L>, step: usize) -> L {
    let ([before, c, _], [b, ..]) = (sturm.steps[step - 1], sturm.steps[step]);
    if step == 1 {
        return -b;
    }
    let half_gap = (before - b) * L::splat(0.5);
    let reach = half_gap.fma(half_gap, c).max(L::zero()).sqrt();
    reach.times_sign_of(half_gap) - half_gap - b
}
