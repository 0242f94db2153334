//! The Sturm chain of a monic polynomial, as a three-term recurrence.
//!
//! With `f[0] = p` and `f[1] = p' / n`, Euclid's algorithm gives monic polynomials with
//! `f[i] = (x + b[i]) f[i+1] - c[i] f[i+2]`. Let `s[0] = 1` and `s[i+1] = s[i] sign(c[i])`. The *index*
//! `sum of s[i] sign(f[i](x) f[i+1](x))` rises by 2 at each real root, from `-r` to `r` for `r` of them.

use super::euclid::Euclid;
use crate::lane::{Lane, Wide};

/// A remainder that cancels to this share of its terms has lost most of its digits. That happens at a
/// multiple root, which rounding may have turned into a complex pair.
const CANCELLED: f64 = 1e-10;
/// In twice the working precision, digits are left; but two roots are as close as rounding the inputs puts
/// the halves of a double root.
const CANCELLED_EXTENDED: f64 = 1e-14;
/// Small coefficients come from cancellation, so a cluster near zero is as doubtful as one this many times the roots'
/// typical size over the degree away. The precise pass is exempt, since it moves clusters to zero on purpose.
const NODE_FLOOR: f64 = 3.0;

/// How many values a chain of `degree` takes.
pub const fn sturm_len(degree: usize) -> usize {
    4 * degree + 2
}

/// A polynomial with its chain: the coefficients, then `[b, c, s]` of each step, the number of real
/// roots, and their typical size.
#[derive(Clone, Copy)]
pub struct Sturm<'a, L> {
    /// Of `x^0` and up, without the leading 1.
    pub coefficients: &'a [L],
    steps: &'a [[L; 3]],
    /// The number of real roots.
    pub count: L,
    /// A rough geometric mean of the roots' sizes.
    pub scale: L,
}

/// See [`Sturm::crowding`].
pub struct Crowding<L> {
    /// The size of the polynomial's terms over its value, at the worst node.
    pub worst: L,
    /// That node.
    pub place: L,
    /// The largest relative difference between the two polynomials at a node.
    pub mismatch: L,
}

impl<'a, L: Lane> Sturm<'a, L> {
    /// Views [`sturm_len`] values that [`Sturm::build`] has filled.
    #[inline(always)]
    pub fn new(values: &'a [L], degree: usize) -> Self {
        let (coefficients, rest) = values[..sturm_len(degree)].split_at(degree);
        let (count, scale) = (rest[3 * degree], rest[3 * degree + 1]);
        Self { coefficients, steps: rest[..3 * degree].as_chunks().0, count, scale }
    }

    /// Fills `values` after the coefficients at its start, and gives the lanes whose chain can be trusted.
    /// `scratch` holds `4 * degree` values.
    ///
    /// From a degree of about 24, the chain's own rounding can lose pairs of roots that the polynomial
    /// determines well, and leave no sign of it. With `precise` it is formed in twice the working precision.
    #[inline(always)]
    pub fn build(values: &mut [L], degree: usize, precise: bool, scratch: &mut [L]) -> L::Mask {
        if const { !L::EXTENDED } && precise {
            let scratch = bytemuck::cast_slice_mut(&mut scratch[..4 * degree]);
            return Self::build_in(
                values,
                degree,
                scratch,
                Wide::exact,
                #[inline(always)]
                |number| number.high,
            );
        }
        Self::build_in(values, degree, scratch, std::convert::identity, std::convert::identity)
    }

    /// With Euclid's algorithm on the type `N`.
    #[inline(always)]
    fn build_in<N: Lane>(
        values: &mut [L],
        degree: usize,
        scratch: &mut [N],
        widen: impl Fn(L) -> N,
        round: impl Fn(N) -> L,
    ) -> L::Mask {
        let (coefficients, rest) = values[..sturm_len(degree)].split_at_mut(degree);
        for (target, &coefficient) in scratch.iter_mut().zip(coefficients.iter().rev()) {
            *target = widen(coefficient);
        }
        let mut euclid = Euclid::new(degree, scratch);
        let cancelled = L::splat(if L::EXTENDED { CANCELLED_EXTENDED } else { CANCELLED });
        let (mut sign, mut count) = (L::one(), L::zero());
        let mut trusted = coefficients[degree - 1].finite();
        for (step, entry) in rest[..3 * degree].as_chunks_mut().0.iter_mut().enumerate() {
            let division = euclid.divide(degree - step);
            let (b, c) = (round(division.b), round(division.c));
            if degree - step > 1 {
                trusted = trusted & (round(division.term).abs() * cancelled).less(c.abs());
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

    /// What the polynomial looks like at the chain's nodes. `other` has the coefficients that different rounding gives.
    ///
    /// Some nodes fall inside any cluster of roots near the real axis, as they would on a multiple root. Where the
    /// cancellation there nears the precision of the coefficients, these no longer tell which of its roots are real.
    #[inline(always)]
    pub fn crowding(&self, other: Option<&[L]>) -> Crowding<L> {
        let mut found = Crowding { worst: L::one(), place: L::zero(), mismatch: L::zero() };
        let share = if L::EXTENDED { 0.0 } else { NODE_FLOOR / self.steps.len() as f64 };
        let floor = self.scale * L::splat(share);
        for step in 1..self.steps.len() {
            let node = self.node(step);
            let (mut value, mut terms, size) = (L::one(), L::one(), node.abs() + floor);
            for &coefficient in self.coefficients.iter().rev() {
                (value, terms) = (value.fma(node, coefficient), terms.fma(size, coefficient.abs()));
            }
            let inverse = value.abs().recip();
            found.place = L::select(found.worst.less(terms * inverse), node, found.place);
            found.worst = (terms * inverse).max(found.worst);
            if let Some(other) = other {
                let mut difference = L::zero();
                for (&ours, &theirs) in self.coefficients.iter().zip(other).rev() {
                    difference = difference.fma(node, ours - theirs);
                }
                found.mismatch = (difference.abs() * inverse).max(found.mismatch);
            }
        }
        found
    }

    /// The root `-b` of this step's linear factor, moved to the nearer one of its product with the step before. Without
    /// that, all nodes of an even polynomial would be zero. The first two steps may be the polynomial itself.
    #[inline(always)]
    fn node(&self, step: usize) -> L {
        let ([before, c, _], [b, ..]) = (self.steps[step - 1], self.steps[step]);
        if step == 1 {
            return -b;
        }
        let half_gap = (before - b) * L::splat(0.5);
        let reach = half_gap.fma(half_gap, c).max(L::zero()).sqrt();
        reach.times_sign_of(half_gap) - half_gap - b
    }

    /// The index at `x`.
    #[inline(always)]
    pub fn index(&self, x: L) -> L {
        let (mut value, mut before, mut index) = (L::one(), L::zero(), L::zero());
        for &[b, c, sign] in self.steps.iter().rev() {
            (value, before) = ((x + b).fma(value, -(c * before)), value);
            index = index + sign.times_sign_of(value.xor(before));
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
