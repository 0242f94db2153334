//! Twice the working precision, as unevaluated sums of two floats.

use super::Lane;

/// Splits a float into two halves of 26 bits, whose products are exact.
const SPLITTER: f64 = 134_217_729.0;

/// A value and what rounding left out of it.
#[derive(Clone, Copy)]
pub struct Double<L>(pub L, pub L);

impl<L: Lane> Double<L> {
    /// The sum. After cancellation its second part can be the larger.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn plus(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let part = sum - self.0;
        Double(sum, (self.0 - (sum - part)) + (other.0 - part) + (self.1 + other.1))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn times(self, other: Self) -> Self {
        let product = self.0 * other.0;
        let error = if L::WIDTH > 1 {
            self.0.fma(other.0, -product)
        } else {
            // The scalar lane has no fused multiply-add, so this is Dekker's product.
            let (Double(a, b), Double(c, d)) = (Self::split(self.0), Self::split(other.0));
            a * c - product + a * d + b * c + b * d
        };
        Double(product, self.0.fma(other.1, self.1.fma(other.0, error)))
    }

    /// The same number, with its rounded value first.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn normalised(self) -> Self {
        Double(self.0, L::zero()).plus(Double(self.1, L::zero()))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn split(value: L) -> Self {
        let scaled = value * L::splat(SPLITTER);
        let high = scaled - (scaled - value);
        Double(high, value - high)
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn signed(self, sign: L) -> Self {
        Double(self.0.xor(sign), self.1.xor(sign))
    }
}
