//! The tables of [`super::circuit`] in twice the working precision.
//!
//! Newton's method cannot place a root better than the condition number times the rounding error of
//! the residual. Some paths pass condition numbers of 1e12, where that noise hides the convergence.
//! With the residual's values kept as unevaluated sums of two floats, only the Jacobian's rounding
//! remains, and that merely slows the iteration. Near 1e16 the factors and the Taylor coefficients need
//! the same.

use super::circuit::{Shape, runs};
use super::number::Number;
use crate::lane::{Double, Lane};

/// `total + a * b`, of real or complex numbers.
#[cfg_attr(not(unoptimised), inline(always))]
fn plus_product<L: Lane, const D: usize>(
    mut total: [Double<L>; D],
    a: [Double<L>; D],
    b: [Double<L>; D],
) -> [Double<L>; D] {
    total[0] = total[0].plus(a[0].times(b[0]));
    if D == 2 {
        total[0] = total[0].plus(a[D - 1].times(b[D - 1]).signed(L::splat(-0.0)));
        total[D - 1] = total[D - 1].plus(a[0].times(b[D - 1]).plus(a[D - 1].times(b[0])));
    }
    total
}

/// The registers' rounded values, and what rounding left out.
struct Registers<'a, L, const D: usize>(&'a mut [[L; D]], &'a mut [[L; D]]);

impl<L: Lane, const D: usize> Registers<'_, L, D> {
    /// Negated if the lowest bit of `sign` is set.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn read(&self, register: u16, sign: u16) -> [Double<L>; D] {
        let (high, low) = (self.0[usize::from(register)], self.1[usize::from(register)]);
        let sign = L::splat(f64::from_bits(u64::from(sign) << 63));
        let mut value = [Double(high[0], low[0]).signed(sign); D];
        value[D - 1] = Double(high[D - 1], low[D - 1]).signed(sign);
        value
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn write(&mut self, register: u16, value: [Double<L>; D]) {
        for (part, value) in value.into_iter().enumerate() {
            let Double(high, low) = value.normalised();
            self.0[usize::from(register)][part] = high;
            self.1[usize::from(register)][part] = low;
        }
    }
}

/// Runs `code` on the values `high + low`. Each result's `high` is its value rounded.
#[inline(never)]
pub(super) fn run<L: Lane, const D: usize>(
    code: &[u16],
    constants: &[f64],
    high: &mut [[L; D]],
    low: &mut [[L; D]],
) {
    L::outline(
        #[inline(always)]
        move || {
            let mut registers = Registers(high, low);
            let zero = [Double(L::zero(), L::zero()); D];
            for run in runs(code) {
                let (signs, scale) = (run.header[2], constants[usize::from(run.header[3])]);
                for words in run.instructions() {
                    let (mut total, products, signs) = match run.shape {
                        Shape::Sum { products: 0, .. } => (registers.read(words[1], 0), 0, signs),
                        Shape::Sum { products, .. } => (zero, products, signs),
                        Shape::Eliminate { products, .. } => {
                            (registers.read(words[0], 0), products, u16::MAX)
                        }
                        Shape::Inverse => (registers.read(words[1], 1), 0, 0),
                    };
                    for i in 0..products {
                        let factor = registers.read(words[2 * i + 1], signs >> i);
                        total = plus_product(total, factor, registers.read(words[2 * i + 2], 0));
                    }
                    match run.shape {
                        Shape::Sum { terms, .. } => {
                            for value in total.iter_mut().filter(|_| scale != 1.0) {
                                *value = value.times(Double(L::splat(scale), L::zero()));
                            }
                            for (&word, bit) in words[words.len() - terms..].iter().zip(products..)
                            {
                                for (value, term) in
                                    total.iter_mut().zip(registers.read(word, signs >> bit))
                                {
                                    *value = value.plus(term);
                                }
                            }
                        }
                        Shape::Eliminate { scaled: false, .. } => {}
                        Shape::Eliminate { .. } => {
                            registers.write(words[0], total);
                            total = plus_product(
                                zero,
                                registers.read(words[0], 0),
                                registers.read(words[words.len() - 1], 0),
                            );
                        }
                        Shape::Inverse => {
                            // One Newton step from the rounded inverse `r` of `a`: `r + r (1 - a r)`.
                            let (mut rough, mut one) = (zero, zero);
                            for (part, value) in
                                rough.iter_mut().zip(registers.0[usize::from(words[1])].inverse())
                            {
                                part.0 = value;
                            }
                            one[0].0 = L::one();
                            total = plus_product(rough, rough, plus_product(one, total, rough));
                        }
                    }
                    registers.write(words[0], total);
                }
            }
        },
    )
}
