//! A Padé predictor with one denominator for all unknowns.
//!
//! A path's Taylor coefficients `c[k]` are dominated by its nearest poles and branch points, so they
//! nearly obey a short recurrence. Fitting `c[K] = a c[K-1] + b c[K-2]` by least squares over the
//! unknowns and summing the whole series by that recurrence steps past poles, where a polynomial
//! would crawl. The decay of the coefficients gives the distance to the nearest singularity.

use super::number::{Complex, Lanes, Numbers};
use crate::lane::Lane;
use crate::program::Number;

/// Keeps the fit defined when the coefficients are parallel or zero, relative to their size.
const RIDGE: f64 = 1e-8;
/// Keeps quotients of squared norms defined on a path that is a polynomial.
const TINY: f64 = 1e-100;

/// The expansion of each lane's path at its last accepted point.
pub(super) struct Predictor<L: Lane, const D: usize> {
    unknowns: usize,
    /// Coefficients 0 to `K`, one after another.
    pub series: Numbers<L, D>,
    recurrence: [[L; D]; 2],
    /// An estimate of the radius of convergence.
    pub radius: L,
}

impl<L: Lane, const D: usize> Predictor<L, D> {
    #[inline(always)]
    pub fn new(unknowns: usize, order: usize) -> Self {
        let zero = [L::zero(); D];
        let series = Numbers::zeros((order + 1) * unknowns);
        Self { unknowns, series, recurrence: [zero; 2], radius: L::one() }
    }

    /// Starts one lane afresh, standing still.
    #[inline(always)]
    pub fn reset(&mut self, lane: usize, point: &[Complex]) {
        for (i, value) in self.series.iter_mut().chain(&mut self.recurrence).enumerate() {
            value.set_lane(lane, point.get(i).copied().unwrap_or_default());
        }
    }

    /// Takes a new expansion in the `accepted` lanes. `weights` scale the squared unknowns.
    #[inline(always)]
    pub fn fit(&mut self, accepted: L::Mask, point: &[[L; D]], higher: &[[L; D]], weights: &[L]) {
        let n = self.unknowns;
        let (own_point, own_higher) = self.series.split_at_mut(n);
        for (old, &new) in own_point.iter_mut().zip(point) {
            *old = Number::choose(accepted, new, *old);
        }
        for (old, &new) in own_higher.iter_mut().zip(higher) {
            *old = Number::choose(accepted, new, *old);
        }
        let last = &higher[higher.len() - 3 * n..];
        let zero = [L::zero(); D];
        let (mut uu, mut vv, mut ww) = (L::splat(TINY), L::splat(TINY), L::splat(TINY));
        let (mut vu, mut uw, mut vw) = (zero, zero, zero);
        for (i, &weight) in weights.iter().enumerate() {
            let (u, v, w) = (last[i], last[n + i], last[2 * n + i]);
            let (u_bar, v_bar) = (u.conjugate().scaled(weight), v.conjugate().scaled(weight));
            uu = u.norm_squared().fma(weight, uu);
            vv = v.norm_squared().fma(weight, vv);
            ww = w.norm_squared().fma(weight, ww);
            vu = vu.add_product(v_bar, u);
            uw = uw.add_product(u_bar, w);
            vw = vw.add_product(v_bar, w);
        }
        let ridged = uu * L::splat(1.0 + RIDGE);
        let inverse = (ridged * vv - vu.norm_squared()).recip();
        let a = vw.scaled(ridged).sub_product(vu, uw).scaled(inverse);
        let b = uw.scaled(vv).sub_product(vu.conjugate(), vw).scaled(inverse);
        let radius = (uu / ww).sqrt().sqrt();
        self.recurrence[0] = Number::choose(accepted, a, self.recurrence[0]);
        self.recurrence[1] = Number::choose(accepted, b, self.recurrence[1]);
        self.radius = L::select(accepted, radius, self.radius);
    }

    /// Writes the point `step` further along.
    #[inline(always)]
    pub fn predict(&self, step: L, point: &mut [[L; D]]) {
        let n = self.unknowns;
        let a = self.recurrence[0].scaled(step);
        let b = self.recurrence[1].scaled(step * step);
        // With `u = c[K-1]` and `v = c[K] step`, the terms from `K` on sum to `(v + b u) / (1 - a - b)`.
        let gain = <[L; D]>::real(L::one()).minus(a).minus(b).recip();
        let (lower, top) = self.series.split_at(self.series.len() - 2 * n);
        for (i, value) in point.iter_mut().enumerate() {
            let (u, v) = (top[i], top[n + i].scaled(step));
            *value = u.add_product(v.add_product(b, u), gain);
        }
        for coefficient in lower.chunks_exact(n).rev() {
            for (value, &term) in point.iter_mut().zip(coefficient) {
                *value = term.add_scaled(*value, step);
            }
        }
    }
}
