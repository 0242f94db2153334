//! Euclid's algorithm on a monic polynomial and its derivative.

use crate::lane::Lane;

/// The last two monic polynomials, each from its second-highest coefficient down, and then a zero.
pub(super) struct Euclid<'a, L> {
    high: &'a mut [L],
    low: &'a mut [L],
}

/// The numbers of `high = (x + b) low - c next`.
pub(super) struct Division<L> {
    pub b: L,
    pub c: L,
    /// The remainder's first and last coefficients, each with one of the terms whose sum it is.
    pub sums: [[L; 2]; 2],
}

impl<'a, L: Lane> Euclid<'a, L> {
    /// `scratch` starts with the polynomial, from its second-highest coefficient down, and has as much room again.
    #[inline(always)]
    pub fn new(degree: usize, scratch: &'a mut [L]) -> Self {
        let (high, low) = scratch[..2 * degree].split_at_mut(degree);
        let whole = |number: usize| number as u32 as f64;
        let share = L::splat(whole(degree)).recip();
        for (i, (low, &high)) in low.iter_mut().zip(&*high).enumerate() {
            *low = high * (L::splat(whole(degree - 1 - i)) * share);
        }
        Self { high, low }
    }

    /// Divides `high`, which has this degree, by `low`, and moves on.
    #[inline(always)]
    pub fn divide(&mut self, degree: usize) -> Division<L> {
        let Self { high, low } = self;
        let b = high[0] - low[0];
        let mut division = Division { b, c: L::zero(), sums: [[L::zero(); 2]; 2] };
        if degree > 1 {
            let c = b.fma(low[0], low[1] - high[1]);
            let scale = c.recip();
            let last = b.fma(low[degree - 2], -high[degree - 1]);
            division = Division { b, c, sums: [[c, high[1]], [last, high[degree - 1]]] };
            for i in 2..degree {
                high[i - 2] = b.fma(low[i - 1], low[i] - high[i]) * scale;
            }
            high[degree - 2] = L::zero();
        }
        std::mem::swap(high, low);
        division
    }
}
