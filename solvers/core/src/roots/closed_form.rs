//! The real roots of a monic polynomial of degree four or less, one polynomial in each lane.
//!
//! A cubic's largest root comes from Cardano's or Viete's formula, evaluated roughly and corrected by Halley's
//! method. A quartic splits into two quadratics by the largest root of its resolvent cubic (Descartes). The
//! formulas lose small roots beside a huge one, so each root is confirmed by a step of Newton's method.

use super::{Sturm, rough_root};
use crate::lane::Lane;

/// The highest degree that has a closed form.
pub const HIGHEST_CLOSED_FORM: usize = 4;
/// `cos(acos(r) / 3)` to within 1e-3, as a cubic in `sqrt((1 + r) / 2)`.
const TRISECTION: [f64; 4] = [0.5, 0.5757, -0.0977, 0.022];
/// Centres the error of a rough cube root, which two steps of cubic convergence then make 500 times smaller.
const UNBIASED: f64 = 0.971;
/// After a relative Newton step this small, the error is near rounding level.
const SMALL_STEP: f64 = 1e-8;

/// The real roots from the left, then infinities; all are infinite where they are not `count` in number.
/// `coefficients` are those of `x^0` and up, without the leading 1.
#[inline(always)]
pub fn real_roots<L: Lane>(coefficients: &[L], count: L) -> [L; HIGHEST_CLOSED_FORM] {
    let none = L::splat(f64::INFINITY);
    let [[a, b], [c, d]] = match *coefficients {
        [constant] => [[-constant, none], [none; 2]],
        [constant, linear] => [quadratic(linear, constant), [none; 2]],
        [constant, linear, square] => {
            let root = largest_of_cubic(square, linear, constant);
            [[root, none], quadratic(square + root, (square + root).fma(root, linear))]
        }
        [constant, linear, square, cube] => quartic(cube, square, linear, constant),
        _ => [[none; 2]; 2],
    };
    let (inner_left, inner_right) = (a.max(c), b.min(d));
    let mut roots = [a.min(c), inner_left.min(inner_right), inner_left.max(inner_right), b.max(d)];
    let mut found = L::zero();
    for root in roots {
        found = found + L::select(root.finite(), L::one(), L::zero());
    }
    for root in &mut roots {
        *root = L::select(found.equals(count), *root, none);
    }
    roots
}

/// The one of `roots` with this rank from the left, corrected, and the lanes where that confirmed it.
#[inline(always)]
pub fn root_of_rank<L: Lane>(roots: &[L], polynomial: Sturm<L>, rank: L) -> (L, L::Mask) {
    let mut x = roots[0];
    for (&root, before) in roots[1..polynomial.coefficients.len()].iter().zip([0.0, 1.0, 2.0]) {
        x = L::select(L::splat(before).less(rank), root, x);
    }
    let (mut value, mut slope) = (L::one(), L::zero());
    for &coefficient in polynomial.coefficients.iter().rev() {
        (value, slope) = (value.fma(x, coefficient), slope.fma(x, value));
    }
    let step = value / slope;
    (x - step, step.abs().less(x.abs() * L::splat(SMALL_STEP)))
}

/// Of `x^2 + linear x + constant`, in order.
#[inline(always)]
fn quadratic<L: Lane>(linear: L, constant: L) -> [L; 2] {
    let (centre, none) = (linear * L::splat(-0.5), L::splat(f64::INFINITY));
    let discriminant = centre.fma(centre, -constant);
    let half_gap = discriminant.abs().sqrt();
    [
        discriminant.if_positive(centre - half_gap, none),
        discriminant.if_positive(centre + half_gap, none),
    ]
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

/// Two pairs, each in order.
#[inline(always)]
fn quartic<L: Lane>(cube: L, square: L, linear: L, constant: L) -> [[L; 2]; 2] {
    // With y = x + shift, it is y^4 + p y^2 + q y + r.
    let shift = cube * L::splat(0.25);
    let ss = shift * shift;
    let p = ss.fnma(L::splat(6.0), square);
    let q = (shift + shift).fma(ss.fma(L::splat(4.0), -square), linear);
    let r = ss.fma(ss.fnma(L::splat(3.0), square), shift.fnma(linear, constant));
    let z = largest_of_cubic(p + p, r.fnma(L::splat(4.0), p * p), -(q * q));
    let (alpha, half) = (z.abs().sqrt(), L::splat(0.5));
    let (mean, offset) = ((p + z) * half, q * half / alpha);
    let ([a, b], [c, d]) = (quadratic(alpha, mean - offset), quadratic(-alpha, mean + offset));
    [[a - shift, b - shift], [c - shift, d - shift]]
}
