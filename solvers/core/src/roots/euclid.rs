//! Euclid's algorithm on a monic polynomial and its derivative, with numbers of `P` floats: 1 for the
//! working precision, or 2 for twice that.

use crate::lane::{Double, Lane};

/// The last two monic polynomials, each from its second-highest coefficient down, and then a zero.
pub(super) struct Euclid<'a, L, const P: usize> {
    high: &'a mut [[L; P]],
    low: &'a mut [[L; P]],
}

/// The rounded numbers of `high = (x + b) low - c next`.
pub(super) struct Division<L> {
    pub b: L,
    pub c: L,
    /// One of the terms whose sum is `c`.
    pub term: L,
    /// The square of the sum of `low`'s roots, over `c`.
    pub crowding: L,
}

impl<'a, L: Lane, const P: usize> Euclid<'a, L, P> {
    /// From the `coefficients` of `x^0` and up. `scratch` holds `2 P` values for each.
    #[inline(always)]
    pub fn new(coefficients: &[L], scratch: &'a mut [L]) -> Self {
        let degree = coefficients.len();
        let (high, low) = scratch[..2 * P * degree].as_chunks_mut().0.split_at_mut(degree);
        let whole = |number: usize| number as u32 as f64;
        let share = inverse(exact::<L, P>(L::splat(whole(degree))));
        for (i, &coefficient) in coefficients.iter().rev().enumerate() {
            let power = whole(degree - 1 - i);
            let factor = match P {
                1 => exact(L::splat(power / whole(degree))),
                _ => times(exact(L::splat(power)), share),
            };
            high[i] = exact(coefficient);
            low[i] = times(high[i], factor);
        }
        Self { high, low }
    }

    /// Divides `high`, which has this degree, by `low`, and moves on.
    #[inline(always)]
    pub fn divide(&mut self, degree: usize) -> Division<L> {
        let Self { high, low } = self;
        let b = minus(high[0], low[0]);
        let mut division = Division { b: b[0], c: L::zero(), term: L::zero(), crowding: L::one() };
        if degree > 1 {
            let c = remainder(b, low[0], low[1], high[1]);
            let scale = inverse(c);
            let crowding = scale[0] * low[0][0] * low[0][0];
            division = Division { c: c[0], term: high[1][0], crowding, ..division };
            for i in 2..degree {
                high[i - 2] = times(remainder(b, low[i - 1], low[i], high[i]), scale);
            }
            high[degree - 2] = exact(L::zero());
        }
        std::mem::swap(high, low);
        division
    }
}

#[inline(always)]
fn exact<L: Lane, const P: usize>(value: L) -> [L; P] {
    parts(Double(value, L::zero()))
}

#[inline(always)]
fn parts<L: Lane, const P: usize>(value: Double<L>) -> [L; P] {
    let mut parts = [value.1; P];
    parts[0] = value.0;
    parts
}

#[inline(always)]
fn double<L: Lane, const P: usize>(parts: [L; P]) -> Double<L> {
    Double(parts[0], parts[P - 1])
}

#[inline(always)]
fn minus<L: Lane, const P: usize>(a: [L; P], b: [L; P]) -> [L; P] {
    match P {
        1 => exact(a[0] - b[0]),
        _ => parts(double(a).minus(double(b)).normalised()),
    }
}

#[inline(always)]
fn times<L: Lane, const P: usize>(a: [L; P], b: [L; P]) -> [L; P] {
    match P {
        1 => exact(a[0] * b[0]),
        _ => parts(double(a).times(double(b))),
    }
}

/// `b * shifted + low - high`.
#[inline(always)]
fn remainder<L: Lane, const P: usize>(
    b: [L; P],
    shifted: [L; P],
    low: [L; P],
    high: [L; P],
) -> [L; P] {
    if P == 1 {
        return exact(b[0].fma(shifted[0], low[0] - high[0]));
    }
    parts(double(b).times(double(shifted)).plus(double(low).minus(double(high))).normalised())
}

#[inline(always)]
fn inverse<L: Lane, const P: usize>(a: [L; P]) -> [L; P] {
    let rough = a[0].recip();
    if P == 1 {
        return exact(rough);
    }
    // One Newton step.
    let error = minus(exact(L::one()), times(a, exact(rough)));
    parts(Double(rough, rough * error[0]))
}
