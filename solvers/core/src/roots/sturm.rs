//! The Sturm sequence of a monic polynomial, as a three-term recurrence.
//!
//! With `f[0] = p` and `f[1] = p' / n`, Euclid's algorithm gives monic polynomials with
//! `f[i] = (x + b[i]) f[i+1] - c[i] f[i+2]`. Let `s[0] = 1` and `s[i+1] = s[i] sign(c[i])`. The *index*
//! `sum of s[i] sign(f[i](x) f[i+1](x))` rises by 2 at each real root, from `-r` to `r` for `r` of them.

use super::euclid::Euclid;
use crate::lane::{Lane, Mask, Wide};

/// A remainder that cancels to this share of its terms has lost most of its digits. That happens at a
/// multiple root, which rounding may have turned into a complex pair.
const CANCELLED: f64 = 1e-10;
/// In twice the working precision, digits are left; but two roots are as close as rounding the inputs puts
/// the halves of a double root.
const CANCELLED_EXTENDED: f64 = 1e-14;
/// An inaccurate polynomial cancels less than that at a multiple root. So past this share, the sequence has to be that of the
/// polynomial with other rounding too, up to the second number.
const SUSPECT: f64 = 1e-5;
const AGREEING: f64 = 1e-2;

/// How many values a sequence of `degree` takes.
#[inline(always)]
pub const fn sturm_len(degree: usize) -> usize {
    4 * degree + 2
}

/// A polynomial with its sequence: the coefficients, then `[b, c, s]` of each step, the number of real
/// roots, and their typical size.
#[derive(Clone, Copy)]
pub struct Sturm<'a, L> {
    /// Of `x^0` and up, without the leading 1.
    pub coefficients: &'a [L],
    pub(super) steps: &'a [[L; 3]],
    /// Whether the sequence was formed from more digits than the coefficients have, and so gives the better values.
    evaluates_by_sequence: bool,
    /// The number of real roots.
    pub count: L,
    /// A rough geometric mean of the roots' sizes.
    pub scale: L,
}

impl<'a, L: Lane> Sturm<'a, L> {
    /// Views [`sturm_len`] values that [`Sturm::build`] has filled.
    #[inline(always)]
    pub fn new(values: &'a [L], degree: usize) -> Self {
        let (coefficients, rest) = values[..sturm_len(degree)].split_at(degree);
        let (count, scale) = (rest[3 * degree], rest[3 * degree + 1]);
        let steps = rest[..3 * degree].as_chunks().0;
        Self { coefficients, steps, evaluates_by_sequence: false, count, scale }
    }

    /// The same polynomial, evaluated by its sequence if `wanted`. That is for one from [`Sturm::build_from_wide`].
    #[inline(always)]
    pub fn evaluating_by_sequence(self, wanted: bool) -> Self {
        Self { evaluates_by_sequence: wanted, ..self }
    }

    /// Fills `values` after the coefficients at its start, and gives the lanes whose sequence kept its digits.
    /// `scratch` holds `2 * degree` values.
    #[inline(always)]
    pub fn build(values: &mut [L], degree: usize, scratch: &mut [L]) -> L::Mask {
        scratch[..degree].copy_from_slice(&values[..degree]);
        Self::build_in(values, degree, scratch, CANCELLED, std::convert::identity)
    }

    /// [`Sturm::build`] in the working precision, where other rounding is known to `change` the coefficients.
    #[inline(always)]
    pub fn build_and_compare(
        values: &mut [L],
        degree: usize,
        change: &[L],
        scratch: &mut [L],
    ) -> L::Mask {
        scratch[..degree].copy_from_slice(&values[..degree]);
        let is_clear = Self::build_in(values, degree, scratch, SUSPECT, std::convert::identity);
        if is_clear.all() {
            return is_clear;
        }
        is_clear | Sturm::new(values, degree).agrees_after(change, scratch)
    }

    /// The lanes where the sequence is nearly the same after this `change` of the coefficients.
    #[inline(never)]
    fn agrees_after(&self, change: &[L], scratch: &mut [L]) -> L::Mask {
        L::outline(
            #[inline(always)]
            || {
                let (degree, pairs) =
                    (self.coefficients.len(), self.coefficients.iter().zip(change));
                scratch.iter_mut().zip(pairs.rev()).for_each(
                    #[inline(always)]
                    |(sum, (&a, &b))| *sum = a + b,
                );
                let (mut euclid, mut agrees) =
                    (Euclid::new(degree, scratch), L::zero().at_most(self.count));
                for (step, &[_, c, _]) in self.steps[..degree - 1].iter().enumerate() {
                    agrees = agrees
                        & (euclid.divide(degree - step).c - c)
                            .abs()
                            .less(c.abs() * L::splat(AGREEING));
                }
                agrees
            },
        )
    }

    /// [`Sturm::build`] in twice the working precision, from the coefficients at the start of `scratch`.
    #[inline(always)]
    pub fn build_from_wide(values: &mut [L], degree: usize, scratch: &mut [Wide<L>]) -> L::Mask {
        for (value, coefficient) in values[..degree].iter_mut().zip(&*scratch) {
            *value = coefficient.high;
        }
        Self::build_in(
            values,
            degree,
            scratch,
            CANCELLED,
            #[inline(always)]
            |number| number.high,
        )
    }

    /// With Euclid's algorithm on the type `N`.
    #[inline(always)]
    fn build_in<N: Lane>(
        values: &mut [L],
        degree: usize,
        scratch: &mut [N],
        cancelled: f64,
        round: impl Fn(N) -> L,
    ) -> L::Mask {
        let (coefficients, rest) = values[..sturm_len(degree)].split_at_mut(degree);
        for index in 0..degree / 2 {
            scratch.swap(index, degree - 1 - index);
        }
        let mut euclid = Euclid::new(degree, scratch);
        let cancelled = L::splat(if L::EXTENDED { CANCELLED_EXTENDED } else { cancelled });
        let (mut sign, mut count) = (L::one(), L::zero());
        let mut trusted = coefficients[degree - 1].finite();
        for (step, entry) in rest[..3 * degree].as_chunks_mut().0.iter_mut().enumerate() {
            let division = euclid.divide(degree - step);
            let (b, c) = (round(division.b), round(division.c));
            if degree - step > 1 {
                // At a multiple root the whole remainder vanishes, and some of its terms may be zeros themselves.
                let [[first, term], [last, last_term]] = division.sums;
                trusted = trusted & (round(term).abs() * cancelled).less(round(first).abs());
                trusted = trusted & (round(last_term).abs() * cancelled).at_most(round(last).abs());
            }
            *entry = [b, c, sign];
            count = count + sign;
            sign = sign.times_sign_of(c);
            trusted = trusted & b.finite();
        }
        let mut scale = rough_root(coefficients[0], degree);
        if degree > 1 {
            scale = scale.max(rough_root(coefficients[1], degree - 1) * L::splat(0.25));
        }
        rest[3 * degree..].copy_from_slice(&[count, scale]);
        trusted & L::zero().at_most(count)
    }

    /// The first `K` coefficients of the Taylor series at `x`: the value, the slope, half the second derivative and so on.
    #[inline(always)]
    pub fn taylor<const K: usize>(&self, x: L) -> [L; K] {
        Self::taylors(&[*self], [x])[0]
    }

    /// The same for several polynomials of one kind. They go in step, so that the processor overlaps them.
    #[inline(always)]
    pub fn taylors<const K: usize, const N: usize>(all: &[Self; N], x: [L; N]) -> [[L; K]; N] {
        let (degree, mut one) = (all[0].coefficients.len(), [L::zero(); K]);
        one[0] = L::one();
        let (mut series, mut before) = ([one; N], [[L::zero(); K]; N]);
        if all[0].evaluates_by_sequence {
            for step in (0..degree).rev() {
                for i in 0..N {
                    let [b, c, _] = all[i].steps[step];
                    let (factor, mut next) = (x[i] + b, series[i]);
                    for order in 0..K {
                        let lower = if order == 0 { L::zero() } else { series[i][order - 1] };
                        next[order] = factor.fma(series[i][order], c.fnma(before[i][order], lower));
                    }
                    (series[i], before[i]) = (next, series[i]);
                }
            }
            return series;
        }
        for i in 0..N {
            series[i][0] = x[i] + all[i].coefficients[degree - 1];
            if K > 1 {
                series[i][1] = L::one();
            }
        }
        for step in (0..degree - 1).rev() {
            for i in 0..N {
                for order in (1..K).rev() {
                    series[i][order] = series[i][order].fma(x[i], series[i][order - 1]);
                }
                series[i][0] = series[i][0].fma(x[i], all[i].coefficients[step]);
            }
        }
        series
    }

    /// The index of each at its `x`, likewise.
    #[inline(always)]
    pub fn indices<const N: usize>(all: &[Self; N], x: [L; N]) -> [L; N] {
        let last = all[0].steps.len() - 1;
        let (mut value, mut before, mut index) = (x, [L::one(); N], x);
        for i in 0..N {
            let [b, _, sign] = all[i].steps[last];
            value[i] = x[i] + b;
            index[i] = sign.times_sign_of(value[i]);
        }
        for step in (0..last).rev() {
            for i in 0..N {
                let [b, c, sign] = all[i].steps[step];
                (value[i], before[i]) = ((x[i] + b).fma(value[i], -(c * before[i])), value[i]);
                index[i] = index[i] + sign.times_sign_of(value[i].xor(before[i]));
            }
        }
        index
    }
}

/// The `order`th root of `|value|`, by dividing its exponent. It is up to 6% too large.
#[inline(always)]
pub fn rough_root<L: Lane>(value: L, order: usize) -> L {
    let (mut root, one) = (value.abs().rounded(), 1.0_f64.to_bits() as i64);
    for lane in root.lanes_mut() {
        let exponent = ((lane.to_bits() as i64 - one) >> 32) as i32;
        *lane = f64::from_bits((one + (i64::from(exponent / order as i32) << 32)) as u64);
    }
    root
}
