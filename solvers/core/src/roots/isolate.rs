//! One real root per lane: bisection on the Sturm index until the root is alone in its interval, then
//! Laguerre's method kept inside that interval.

use super::Sturm;
use crate::lane::{Lane, Mask};
use crate::linear::repeat;

/// Stands in for infinity, as a multiple of the roots' typical size.
const FAR: f64 = 1e30;
/// Enough halvings to reach a root 1e16 times the typical size, or to part two that are 1e-16 apart.
const MAX_BISECTIONS: usize = 64;
/// Laguerre's method takes about four steps; the rest are for falling back on bisection.
const MAX_STEPS: usize = 48;
/// Convergence is cubic, so after a step this small the error is near rounding level, unless roots are
/// very close; polishing takes care of those.
const SMALL_STEP: f64 = 3e-5;
/// The same in twice the working precision, which is used where roots are very close.
const SMALL_STEP_EXTENDED: f64 = 1e-13;
/// For that test a root counts as at least this share of the typical size, so that zero can converge.
const SIZE_FLOOR: f64 = 1e-3;
/// From this degree on, the square of the slope overflows at roots that do occur: 1e10 here, and 300 at degree 64.
const OVERFLOWING_DEGREE: usize = 16;
/// Splitting a little off centre avoids landing on 0 and other round roots.
const OFF_CENTRE: f64 = 1.031_25;

/// For each sequence and rank: the root of that rank from the left, counted from 0, and the lanes where it was
/// found. The searches go in step, so that the processor overlaps them.
#[inline(always)]
pub fn find_roots<L: Lane, const N: usize>(
    sequences: &[Sturm<L>; N],
    ranks: [L; N],
) -> ([L; N], [L::Mask; N]) {
    let all = L::Mask::from_bits(u32::MAX);
    let (mut searches, mut x) = ([Search::new(&sequences[0], ranks[0]); N], ranks);
    repeat::<true>(
        N,
        #[inline(always)]
        |i| {
            searches[i] = Search::new(&sequences[i], ranks[i]);
            x[i] = sequences[i].scale * L::splat(OFF_CENTRE - 1.0);
        },
    );
    for _ in 0..MAX_BISECTIONS {
        let (indices, mut done) = (Sturm::indices(sequences, x), all);
        repeat::<true>(
            N,
            #[inline(always)]
            |i| done = done & searches[i].bisect(&mut x[i], indices[i]),
        );
        if done.all() {
            break;
        }
    }
    let degree = sequences[0].coefficients.len();
    for _ in 0..MAX_STEPS {
        let (series, mut done, mut strayed) = (Sturm::taylors(sequences, x), all, [all; N]);
        let mut any_strayed = !all;
        repeat::<true>(
            N,
            #[inline(always)]
            |i| {
                strayed[i] = searches[i].converge(&mut x[i], series[i], degree);
                (done, any_strayed) = (
                    done & (searches[i].converged | !searches[i].isolated),
                    any_strayed | strayed[i],
                );
            },
        );
        if done.all() {
            break;
        }
        if any_strayed.any() {
            repeat::<true>(
                N,
                #[inline(always)]
                |i| x[i] = L::select(strayed[i], searches[i].middle(searches[i].ends), x[i]),
            );
        }
    }
    let mut found = [all; N];
    repeat::<true>(
        N,
        #[inline(always)]
        |i| found[i] = searches[i].isolated & searches[i].converged,
    );
    (x, found)
}

#[derive(Clone, Copy)]
struct Search<L: Lane> {
    /// The roots' typical size.
    scale: L,
    /// The index is one less just left of the root, and one more just right of it.
    target: L,
    /// The sign of the polynomial's slope at the root.
    slope: L,
    ends: [L; 2],
    end_indices: [L; 2],
    isolated: L::Mask,
    converged: L::Mask,
}

impl<L: Lane> Search<L> {
    #[inline(always)]
    fn new(sturm: &Sturm<L>, rank: L) -> Self {
        // A monic polynomial rises through its last root, and alternates before that.
        let half = (sturm.count - L::one() - rank) * L::splat(0.5);
        let whole = L::splat(1.5 / f64::EPSILON);
        Self {
            scale: sturm.scale,
            target: rank + rank + L::one() - sturm.count,
            slope: L::select(((half + whole).rounded() - whole).equals(half), L::one(), -L::one()),
            ends: [sturm.scale * L::splat(-FAR), sturm.scale * L::splat(FAR)],
            end_indices: [-sturm.count, sturm.count],
            isolated: L::Mask::from_bits(0),
            converged: L::Mask::from_bits(0),
        }
    }

    /// One halving at `x`, which has this `index`. Gives the lanes whose root is alone. Those stay as they are, so that a
    /// result does not depend on the other lanes.
    #[inline(always)]
    fn bisect(&mut self, x: &mut L, index: L) -> L::Mask {
        // Neither of these waits for the index.
        let [lower, upper] = [self.middle([self.ends[0], *x]), self.middle([*x, self.ends[1]])];
        let (lower, upper) =
            (L::select(self.isolated, *x, lower), L::select(self.isolated, *x, upper));
        let left = index.less(self.target);
        let sides = [left & !self.isolated, !left & !self.isolated];
        replace(&mut self.ends, sides, *x);
        replace(&mut self.end_indices, sides, index);
        *x = L::select(left, upper, lower);
        self.isolated = (self.end_indices[1] - self.end_indices[0]).less(L::splat(3.0));
        self.isolated
    }

    /// One step from `point`, where the polynomial has this Taylor series. Gives the lanes that it takes out of their interval.
    #[inline(always)]
    fn converge(
        &mut self,
        point: &mut L,
        [mut value, mut first, mut half_second]: [L; 3],
        degree: usize,
    ) -> L::Mask {
        let x = *point;
        let left = (value * self.slope).less(L::zero());
        replace(&mut self.ends, [left, !left], x);
        if degree >= OVERFLOWING_DEGREE {
            let unit = (value.abs() + first.abs()).recip();
            (value, first, half_second) = (value * unit, first * unit, half_second * unit);
        }
        let n = degree as u32 as f64;
        let (scaled, lesser) = (L::splat(n) * value, L::splat(n - 1.0) * first);
        let spread = (L::splat(2.0 * n * (n - 1.0)) * half_second).fnma(value, lesser * lesser);
        let step = scaled / spread.abs().sqrt().fma(self.slope, first);
        let (next, size) = (x - step, self.scale.fma(L::splat(SIZE_FLOOR), x.abs()));
        let small = step
            .abs()
            .at_most(size * L::splat(if L::EXTENDED { SMALL_STEP_EXTENDED } else { SMALL_STEP }));
        let inside = self.ends[0].less(next) & next.less(self.ends[1]);
        let done = self.converged | !self.isolated;
        *point = L::select(done, x, next);
        self.converged = self.converged | small;
        !(done | inside | small)
    }

    /// About the midpoint in `x / (scale + |x|)`, which halves near zero and doubles far from it.
    #[inline(always)]
    fn middle(&self, [low, high]: [L; 2]) -> L {
        let (to_high, to_low) =
            (self.scale + low.abs(), (self.scale + high.abs()) * L::splat(OFF_CENTRE));
        low.fma(to_low, high * to_high) / (to_low + to_high)
    }
}

#[inline(always)]
fn replace<L: Lane>(pair: &mut [L; 2], sides: [L::Mask; 2], value: L) {
    *pair = [L::select(sides[0], value, pair[0]), L::select(sides[1], value, pair[1])];
}
