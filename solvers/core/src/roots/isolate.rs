//! One real root per lane: bisection on the Sturm index until the root is alone in its interval, then
//! Laguerre's method kept inside that interval.

use super::Sturm;
use crate::lane::{Lane, Mask};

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

/// For each chain and rank: the root of that rank from the left, counted from 0, and the lanes where it was
/// found. The searches go in step, so that the processor overlaps them.
#[inline(always)]
pub fn find_roots<L: Lane, const N: usize>(tasks: [(Sturm<L>, L); N]) -> [(L, L::Mask); N] {
    let mut searches = [Search::new(tasks[0]); N];
    for (search, task) in searches.iter_mut().zip(tasks) {
        *search = Search::new(task);
    }
    // Indexing the ends, instead of a loop, keeps the state in registers.
    const { assert!(N == 1 || N == 2) };
    for _ in 0..MAX_BISECTIONS {
        if searches[0].bisect() & (N == 1 || searches[N - 1].bisect()) {
            break;
        }
    }
    for _ in 0..MAX_STEPS {
        if searches[0].converge() & (N == 1 || searches[N - 1].converge()) {
            break;
        }
    }
    let mut roots = [(L::zero(), searches[0].isolated); N];
    for (root, search) in roots.iter_mut().zip(&searches) {
        *root = (search.x, search.isolated & search.converged);
    }
    roots
}

#[derive(Clone, Copy)]
struct Search<'a, L: Lane> {
    sturm: Sturm<'a, L>,
    /// The index is one less just left of the root, and one more just right of it.
    target: L,
    /// The sign of the polynomial's slope at the root.
    slope: L,
    x: L,
    ends: [L; 2],
    end_indices: [L; 2],
    isolated: L::Mask,
    converged: L::Mask,
}

impl<'a, L: Lane> Search<'a, L> {
    #[inline(always)]
    fn new((sturm, rank): (Sturm<'a, L>, L)) -> Self {
        // A monic polynomial rises through its last root, and alternates before that.
        let half = (sturm.count - L::one() - rank) * L::splat(0.5);
        let whole = L::splat(1.5 / f64::EPSILON);
        Self {
            sturm,
            target: rank + rank + L::one() - sturm.count,
            slope: L::select(((half + whole).rounded() - whole).equals(half), L::one(), -L::one()),
            x: sturm.scale * L::splat(OFF_CENTRE - 1.0),
            ends: [sturm.scale * L::splat(-FAR), sturm.scale * L::splat(FAR)],
            end_indices: [-sturm.count, sturm.count],
            isolated: L::Mask::from_bits(0),
            converged: L::Mask::from_bits(0),
        }
    }

    /// One halving; true once every lane's root is alone. Those that are stay as they are, so that a
    /// result does not depend on the other lanes.
    #[inline(always)]
    fn bisect(&mut self) -> bool {
        let index = self.sturm.index(self.x);
        let left = index.less(self.target);
        let sides = [left & !self.isolated, !left & !self.isolated];
        replace(&mut self.ends, sides, self.x);
        replace(&mut self.end_indices, sides, index);
        self.x = self.middle();
        self.isolated = (self.end_indices[1] - self.end_indices[0]).less(L::splat(3.0));
        self.isolated.all()
    }

    /// One step; true once every lane is done.
    #[inline(always)]
    fn converge(&mut self) -> bool {
        let x = self.x;
        let [mut value, mut first, mut half_second] = self.sturm.taylor(x);
        let left = (value * self.slope).less(L::zero());
        replace(&mut self.ends, [left, !left], x);
        if self.sturm.coefficients.len() >= OVERFLOWING_DEGREE {
            let unit = (value.abs() + first.abs()).recip();
            (value, first, half_second) = (value * unit, first * unit, half_second * unit);
        }
        let degree = L::splat(self.sturm.coefficients.len() as u32 as f64);
        let (lesser, scaled) = (degree - L::one(), degree * value);
        let spread = (scaled + scaled).fnma(half_second, lesser * first * first) * lesser;
        let step = scaled / spread.abs().sqrt().fma(self.slope, first);
        let (next, size) = (x - step, self.sturm.scale.fma(L::splat(SIZE_FLOOR), x.abs()));
        let small = step
            .abs()
            .at_most(size * L::splat(if L::EXTENDED { SMALL_STEP_EXTENDED } else { SMALL_STEP }));
        let inside = self.ends[0].less(next) & next.less(self.ends[1]);
        let done = self.converged | !self.isolated;
        self.x = L::select(done, x, next);
        let has_strayed = !(done | inside | small);
        if has_strayed.any() {
            self.x = L::select(has_strayed, self.middle(), self.x);
        }
        self.converged = self.converged | small;
        (self.converged | !self.isolated).all()
    }

    /// About the midpoint in `x / (scale + |x|)`, which halves near zero and doubles far from it.
    #[inline(always)]
    fn middle(&self) -> L {
        let ([low, high], scale) = (self.ends, self.sturm.scale);
        let (to_high, to_low) = (scale + low.abs(), (scale + high.abs()) * L::splat(OFF_CENTRE));
        low.fma(to_low, high * to_high) / (to_low + to_high)
    }
}

#[inline(always)]
fn replace<L: Lane>(pair: &mut [L; 2], sides: [L::Mask; 2], value: L) {
    *pair = [L::select(sides[0], value, pair[0]), L::select(sides[1], value, pair[1])];
}
