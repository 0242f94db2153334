//! Real and complex arithmetic on lanes, written once: a number is `[L; D]`, with `D` 1 for a real
//! number and 2 for a real and an imaginary part.

use crate::lane::Lane;

/// Arithmetic on `[L; D]`.
pub trait Number<L: Lane>: Copy {
    /// With no imaginary part.
    fn real(value: L) -> Self;
    /// `self + other`.
    fn plus(self, other: Self) -> Self;
    /// `self - other`.
    fn minus(self, other: Self) -> Self;
    /// `-self`.
    fn negated(self) -> Self;
    /// `self * other`.
    fn times(self, other: Self) -> Self;
    /// `self + a * b`. In twice the working precision, each part has to be [`Lane::settled`] afterwards.
    fn add_product(self, a: Self, b: Self) -> Self;
    /// `self - a * b`, likewise.
    fn sub_product(self, a: Self, b: Self) -> Self;
    /// `self * factor`.
    fn scaled(self, factor: L) -> Self;
    /// `self + a * factor`.
    fn add_scaled(self, a: Self, factor: L) -> Self;
    /// The complex conjugate.
    fn conjugate(self) -> Self;
    /// The squared modulus.
    fn norm_squared(self) -> L;
    /// `1 / self`.
    fn recip(self) -> Self;
    /// `then` where `mask` holds, otherwise `other`.
    fn choose(mask: L::Mask, then: Self, other: Self) -> Self;
}

/// The number with these parts. The second is evaluated only for a complex number.
macro_rules! parts {
    ($re:expr, $im:expr) => {{
        let mut result = [$re; D];
        if D == 2 {
            result[D - 1] = $im;
        }
        result
    }};
}

macro_rules! methods {
    ($(fn $name:ident($($argument:tt)*) -> $result:ty $body:block)*) => {
        $(#[cfg_attr(not(unoptimised), inline(always))] fn $name($($argument)*) -> $result $body)*
    };
}

impl<L: Lane, const D: usize> Number<L> for [L; D] {
    methods! {
        fn real(value: L) -> Self { parts!(value, L::zero()) }
        fn plus(self, other: Self) -> Self { parts!(self[0] + other[0], self[D - 1] + other[D - 1]) }
        fn minus(self, other: Self) -> Self { parts!(self[0] - other[0], self[D - 1] - other[D - 1]) }
        fn negated(self) -> Self { parts!(-self[0], -self[D - 1]) }
        fn times(self, other: Self) -> Self {
            let first = self[0] * other[0];
            parts!(
                if D == 2 { self[D - 1].fnma(other[D - 1], first) } else { first },
                self[D - 1].fma(other[0], self[0] * other[D - 1])
            )
        }
        fn add_product(self, a: Self, b: Self) -> Self {
            let first = a[0].fma_unsettled(b[0], self[0]);
            parts!(
                if D == 2 { a[D - 1].fnma(b[D - 1], first) } else { first },
                a[D - 1].fma(b[0], a[0].fma(b[D - 1], self[D - 1]))
            )
        }
        fn sub_product(self, a: Self, b: Self) -> Self {
            let first = a[0].fnma_unsettled(b[0], self[0]);
            parts!(
                if D == 2 { a[D - 1].fma(b[D - 1], first) } else { first },
                a[D - 1].fnma(b[0], a[0].fnma(b[D - 1], self[D - 1]))
            )
        }
        fn scaled(self, factor: L) -> Self { parts!(self[0] * factor, self[D - 1] * factor) }
        fn add_scaled(self, a: Self, factor: L) -> Self {
            parts!(a[0].fma(factor, self[0]), a[D - 1].fma(factor, self[D - 1]))
        }
        fn conjugate(self) -> Self { parts!(self[0], -self[D - 1]) }
        fn norm_squared(self) -> L {
            let first = self[0] * self[0];
            if D == 2 { self[D - 1].fma(self[D - 1], first) } else { first }
        }
        fn recip(self) -> Self {
            if D == 2 { self.conjugate().scaled(self.norm_squared().recip()) } else { [self[0].recip(); D] }
        }
        fn choose(mask: L::Mask, then: Self, other: Self) -> Self {
            parts!(L::select(mask, then[0], other[0]), L::select(mask, then[D - 1], other[D - 1]))
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Complex;

    use super::Number;

    #[test]
    fn pairs_are_complex_numbers() {
        let (a, b, c) = ([1.5, -2.0], [0.25, 3.0], [-4.0, 0.5]);
        let z = |[re, im]: [f64; 2]| Complex::new(re, im);
        assert_eq!(z(a.times(b)), z(a) * z(b));
        assert_eq!(z(c.add_product(a, b)), z(c) + z(a) * z(b));
        assert_eq!(z(c.sub_product(a, b)), z(c) - z(a) * z(b));
        assert_eq!(z(c.add_scaled(a, 3.0).negated()), -(z(c) + z(a) * 3.0));
        assert!((z(a.recip()) * z(a) - 1.0).l1_norm() < 1e-15);
    }
}
