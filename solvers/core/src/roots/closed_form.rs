//! The real roots of a monic polynomial of degree four or less, one polynomial in each lane.
//!
//! A cubic's largest root comes from Cardano's or Viete's formula, evaluated roughly and corrected by Halley's
//! method. A quartic splits into two quadratics by the largest root of its resolvent cubic (Descartes). The
//! formulas lose small roots beside a huge one, so they come with a check of their count, and each root gets a step of
//! Newton's method.

use super::{rough_root, tolerated_count_error};
use crate::lane::{Lane, Mask};

/// The highest degree that has a closed form.
pub const HIGHEST_CLOSED_FORM: usize = 4;
/// `cos(acos(r) / 3)` to within 1e-3, as a cubic in `sqrt((1 + r) / 2)`.
const TRISECTION: [f64; 4] = [0.5, 0.5757, -0.0977, 0.022];
/// Centres the error of a rough cube root, which two steps of cubic convergence then make 500 times smaller.
const UNBIASED: f64 = 0.971;

/// A polynomial's real roots, and what it takes to check their number.
pub struct ClosedForm<L> {
    /// The first `count` are the real roots. A quadratic without any has the real part of its pair first.
    pub roots: [L; HIGHEST_CLOSED_FORM],
    pub count: L,
    /// No root is larger.
    pub size: L,
    /// A point between each two neighbouring roots, or under a complex pair. There is one fewer than the degree.
    nodes: [L; HIGHEST_CLOSED_FORM - 1],
    /// The product of the factors that were found differs from the polynomial by this constant.
    remainder: L,
}

/// The roots `centre - reach` and `centre + reach`, or a complex pair that is `reach` away from `centre`.
#[derive(Clone, Copy)]
struct Pair<L: Lane> {
    centre: L,
    reach: L,
    is_real: L::Mask,
}

impl<L: Lane> Pair<L> {
    /// Of `x^2 + linear x + constant`.
    #[inline(always)]
    fn of(linear: L, constant: L) -> Self {
        let centre = linear * L::splat(-0.5);
        let discriminant = centre.fma(centre, -constant);
        Self { centre, reach: discriminant.abs().sqrt(), is_real: L::zero().less(discriminant) }
    }

    /// Those of the two roots, in order.
    #[inline(always)]
    fn real_parts(self) -> [L; 2] {
        let reach = L::select(self.is_real, self.reach, L::zero());
        [self.centre - reach, self.centre + reach]
    }

    #[inline(always)]
    fn count(self) -> L {
        L::select(self.is_real, L::splat(2.0), L::zero())
    }

    #[inline(always)]
    fn size(self) -> L {
        self.centre.abs() + self.reach
    }
}

impl<L: Lane> ClosedForm<L> {
    /// `coefficients` are those of `x^0` and up, without the leading 1.
    #[inline(always)]
    pub fn new(coefficients: &[L]) -> Self {
        let zero = L::zero();
        match *coefficients {
            [constant, linear, square, cube] => quartic(cube, square, linear, constant),
            [constant, linear, square] => {
                let root = largest_of_cubic(square, linear, constant);
                let deflated = (square + root).fma(root, linear);
                let pair = Pair::of(square + root, deflated);
                let [low, high] = pair.real_parts();
                Self {
                    roots: [root, high, low, zero],
                    count: pair.count() + L::one(),
                    size: pair.size().max(root.abs()),
                    nodes: [pair.centre, (high + root) * L::splat(0.5), zero],
                    remainder: deflated.fma(root, constant),
                }
            }
            [constant, linear] => {
                let pair = Pair::of(linear, constant);
                let [low, high] = pair.real_parts();
                Self {
                    roots: [low, high, zero, zero],
                    count: pair.count(),
                    size: pair.size(),
                    nodes: [pair.centre, zero, zero],
                    remainder: zero,
                }
            }
            _ => Self {
                roots: [-coefficients[0], zero, zero, zero],
                count: L::one(),
                size: coefficients[0].abs(),
                nodes: [zero; 3],
                remainder: zero,
            },
        }
    }

    /// The lanes where the polynomial's sign at each node is certain, and so the count is. `change` has what different
    /// rounding does to each of the `coefficients`.
    #[inline(always)]
    pub fn is_certain(&self, coefficients: &[L], change: &[L]) -> L::Mask {
        let degree = coefficients.len();
        let mut error = L::splat(f64::EPSILON);
        for part in change[..degree].iter().rev() {
            error = error.fma(self.size, part.abs());
        }
        let least = (error + self.remainder.abs()) * L::splat(1.0 / tolerated_count_error(degree));
        let mut certain = L::Mask::from_bits(u32::MAX);
        for &node in &self.nodes[..degree - 1] {
            let mut value = node + coefficients[degree - 1];
            for &coefficient in coefficients[..degree - 1].iter().rev() {
                value = value.fma(node, coefficient);
            }
            certain = certain & least.less(value.abs());
        }
        certain
    }
}

/// The one of `roots` with this rank, after a step of Newton's method if the polynomial has a positive `count` of them.
#[inline(always)]
pub fn root_of_rank<L: Lane>(roots: &[L], coefficients: &[L], count: L, rank: L) -> L {
    let mut x = roots[0];
    for (&root, before) in roots[1..coefficients.len()].iter().zip(&[0.0, 1.0, 2.0]) {
        x = L::select(L::splat(*before).less(rank), root, x);
    }
    let (mut value, mut slope) = (x + coefficients[coefficients.len() - 1], L::one());
    for index in (0..coefficients.len() - 1).rev() {
        (value, slope) = (value.fma(x, coefficients[index]), slope.fma(x, value));
    }
    count.if_positive(x - value / slope, x)
}

/// Of `x^3 + square x^2 + linear x + constant`.
#[inline(always)]
fn largest_of_cubic<L: Lane>(square: L, linear: L, constant: L) -> L {
    // With t = x + shift, it is t^3 + 3 p t + 2 q.
    let (shift, half) = (square * L::splat(1.0 / 3.0), L::splat(0.5));
    let p = shift.fnma(shift, linear * L::splat(1.0 / 3.0));
    let q = (shift * shift).fma(shift, shift.fnma(linear, constant) * half);
    let discriminant = q.fma(q, p * p * p);
    let u = rough_root(q.abs() + discriminant.abs().sqrt(), 3) * L::splat(UNBIASED);
    let uu = u * u;
    let only = -(q + q) * uu / (uu + p).fma(uu, p * p);
    let radius = p.abs().sqrt();
    let s = (half * q / (p * radius) + half).abs().sqrt();
    let [c0, c1, c2, c3] = TRISECTION;
    let cosine = (s * s).fma(s.fma(L::splat(c3), L::splat(c2)), s.fma(L::splat(c1), L::splat(c0)));
    let mut t = discriminant.if_positive(only, (radius + radius) * cosine);
    for _ in 0..2 {
        let third_slope = t.fma(t, p);
        let value = (p + p + third_slope).fma(t, q + q);
        t = t - value * third_slope / value.fnma(t, third_slope * third_slope * L::splat(3.0));
    }
    t - shift
}

/// Of `x^4 + cube x^3 + square x^2 + linear x + constant`.
#[inline(always)]
fn quartic<L: Lane>(cube: L, square: L, linear: L, constant: L) -> ClosedForm<L> {
    // With y = x + shift, it is y^4 + p y^2 + q y + r.
    let shift = cube * L::splat(0.25);
    let ss = shift * shift;
    let p = ss.fnma(L::splat(6.0), square);
    let q = (shift + shift).fma(ss.fma(L::splat(4.0), -square), linear);
    let r = ss.fma(ss.fnma(L::splat(3.0), square), shift.fnma(linear, constant));
    let z = largest_of_cubic(p + p, r.fnma(L::splat(4.0), p * p), -(q * q));
    let (alpha, half) = (z.abs().sqrt(), L::splat(0.5));
    let (mean, offset) = ((p + z) * half, q * half / alpha);
    let (left, right) = (Pair::of(alpha, mean - offset), Pair::of(-alpha, mean + offset));
    let (left, right) = (
        Pair { centre: left.centre - shift, ..left },
        Pair { centre: right.centre - shift, ..right },
    );
    let ([a, b], [c, d]) = (left.real_parts(), right.real_parts());
    ClosedForm {
        roots: [L::select(left.is_real, a, c), L::select(left.is_real, b, d), c, d],
        count: left.count() + right.count(),
        size: left.size().max(right.size()),
        nodes: [left.centre, right.centre, (b + c) * half],
        remainder: (mean - offset).fnma(mean + offset, r),
    }
}
