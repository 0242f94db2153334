//! Newton steps and Taylor coefficients of a [`System`], one point per lane.
//!
//! The sparse factorisation takes its pivots in an order fixed by the generator. On a complex path
//! a pivot is under `e` times its usual size with probability about `e^2`, so that is nearly always
//! safe, and Newton's method absorbs what it loses. Special inputs can still zero a pivot, so there
//! is also a dense factorisation in which each lane pivots for itself.

use super::number::{Number, Numbers};
use super::system::{Layout, System};
use super::{extended, interpreter};
use crate::lane::{Lane, Mask};

/// A row is swapped in when its squared entry is this many times the pivot's. Swapping for less
/// gains no accuracy worth the work.
const SWAP_GAIN: f64 = 4.0;

/// How Newton steps are computed, from the fastest to the safest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// The sparse factorisation, all in working precision.
    Plain,
    /// The same with residuals in extended precision.
    Extended,
    /// The sparse factorisation, all in extended precision. It is several times slower.
    Precise,
    /// Extended residuals and the dense factorisation with pivoting.
    Pivoted,
}

/// The registers of a system, and room for a pivoted factorisation if one is wanted.
pub(super) struct Newton<'a, L: Lane, const D: usize> {
    pub system: &'a System,
    pub registers: Numbers<L, D>,
    arithmetic: Arithmetic,
    dense: Option<DenseLu<L, D>>,
    /// The low halves of the registers, if residuals have extended precision.
    low: Numbers<L, D>,
}

impl<'a, L: Lane, const D: usize> Newton<'a, L, D> {
    #[inline(always)]
    pub fn new(system: &'a System, arithmetic: Arithmetic) -> Self {
        let pivoting = arithmetic == Arithmetic::Pivoted;
        let low =
            Numbers::zeros(if arithmetic == Arithmetic::Plain { 0 } else { system.registers });
        let size = system.layout.unknowns;
        let mut registers = Numbers::zeros(system.registers);
        registers[Layout::ONE] = Number::real(L::one());
        let entries = Numbers::zeros(if pivoting { size * size } else { 0 });
        let dense = pivoting.then(|| DenseLu {
            size,
            entries,
            row_sizes: vec![L::zero(); size],
            swaps: Vec::new(),
        });
        Self { system, registers, arithmetic, dense, low }
    }

    #[inline(always)]
    pub fn run(&mut self, code: &[u16]) {
        let constants = &self.system.constants;
        match self.arithmetic {
            Arithmetic::Precise => {
                extended::run(code, constants, &mut self.registers, &mut self.low)
            }
            _ => interpreter::run(code, constants, &mut self.registers),
        }
    }

    /// Leaves the Newton update of the point in the right-hand side.
    #[inline(always)]
    pub fn update(&mut self) {
        let system = self.system;
        if matches!(self.arithmetic, Arithmetic::Plain | Arithmetic::Precise) {
            self.run(&system.evaluate);
        } else {
            // `evaluate` overwrites both the residual's temporaries and its result.
            extended::run(&system.residual, &system.constants, &mut self.registers, &mut self.low);
            let spare = system.layout.coefficient(1);
            self.registers.copy_within(system.layout.right_side(), spare.start);
            self.run(&system.evaluate);
            self.registers.copy_within(spare, system.layout.right_side().start);
        }
        match &mut self.dense {
            Some(dense) => dense.factor(system, &self.registers[system.layout.results()..]),
            None => self.run(&system.factor),
        }
        self.substitute();
    }

    /// Fills in the Taylor coefficients at the point of the last `update`.
    #[inline(always)]
    pub fn expand(&mut self) {
        let System { layout, taylor, .. } = self.system;
        for (below, code) in taylor.iter().enumerate() {
            self.run(code);
            self.substitute();
            let coefficient = layout.coefficient(below + 1).start;
            self.registers.copy_within(layout.right_side(), coefficient);
            if self.arithmetic == Arithmetic::Precise {
                self.low.copy_within(layout.right_side(), coefficient);
            }
        }
    }

    /// Solves for the right-hand side in place, with the factors of the last `update`.
    #[inline(always)]
    pub fn substitute(&mut self) {
        let system = self.system;
        match &self.dense {
            Some(dense) => dense.substitute(&mut self.registers[system.layout.right_side()]),
            None => self.run(&system.substitute),
        }
    }
}

/// `P A = L U`, row-major, with the pivots inverted. A pivot is judged against the rest of its row, in
/// the units of the unknowns, so the choice does not depend on the scale of an equation.
struct DenseLu<L: Lane, const D: usize> {
    size: usize,
    entries: Numbers<L, D>,
    /// The largest squared entry of each row of `A`.
    row_sizes: Vec<L>,
    /// The two rows of each swap, and the lanes that make it.
    swaps: Vec<(usize, usize, u32)>,
}

impl<L: Lane, const D: usize> DenseLu<L, D> {
    #[inline(never)]
    fn factor(&mut self, system: &System, values: &[[L; D]]) {
        let Self { size, entries, row_sizes, swaps } = self;
        let size = *size;
        L::outline(
            #[inline(always)]
            move || {
                entries.fill([L::zero(); D]);
                swaps.clear();
                row_sizes.fill(L::splat(f64::MIN_POSITIVE));
                for (entry, &value) in system.pattern.iter().zip(values) {
                    let [row, column] = entry.map(usize::from);
                    entries[row * size + column] = value;
                    let scaled = value.scaled(L::splat(system.metric.units[column]));
                    row_sizes[row] = row_sizes[row].max(scaled.norm_squared());
                }
                for column in 0..size {
                    let (top, below) = entries[column * size..].split_at_mut(size);
                    for (row, lower) in below.chunks_exact_mut(size).zip(column + 1..) {
                        let (top_size, own_size) = (row_sizes[column], row_sizes[lower]);
                        let bar = top[column].norm_squared() / top_size * L::splat(SWAP_GAIN);
                        let better = bar.less(row[column].norm_squared() / own_size);
                        if better.any() {
                            swaps.push((column, lower, better.bits()));
                            row_sizes[column] = L::select(better, own_size, top_size);
                            row_sizes[lower] = L::select(better, top_size, own_size);
                            for (a, b) in top.iter_mut().zip(row) {
                                swap(better, a, b);
                            }
                        }
                    }
                    top[column] = top[column].inverse();
                    for row in below.chunks_exact_mut(size) {
                        let factor = row[column].times(top[column]);
                        row[column] = factor;
                        for (entry, &above) in row[column + 1..].iter_mut().zip(&top[column + 1..])
                        {
                            *entry = factor.times_from(above, *entry);
                        }
                    }
                }
            },
        )
    }

    #[inline(never)]
    fn substitute(&self, side: &mut [[L; D]]) {
        L::outline(
            #[inline(always)]
            move || {
                for &(upper, lower, lanes) in &self.swaps {
                    let (head, tail) = side.split_at_mut(lower);
                    swap(L::Mask::from_bits(lanes), &mut head[upper], &mut tail[0]);
                }
                for (i, row) in self.entries.chunks_exact(self.size).enumerate() {
                    side[i] = reduce(side[i], &row[..i], side);
                }
                for (i, row) in self.entries.chunks_exact(self.size).enumerate().rev() {
                    side[i] = reduce(side[i], &row[i + 1..], &side[i + 1..]).times(row[i]);
                }
            },
        )
    }
}

#[inline(always)]
fn swap<L: Lane, const D: usize>(lanes: L::Mask, a: &mut [L; D], b: &mut [L; D]) {
    (*a, *b) = (Number::choose(lanes, *b, *a), Number::choose(lanes, *a, *b));
}

/// `value` less the dot product of `row` and `known`.
#[inline(always)]
fn reduce<L: Lane, const D: usize>(mut value: [L; D], row: &[[L; D]], known: &[[L; D]]) -> [L; D] {
    for (&entry, &known) in row.iter().zip(known) {
        value = entry.times_from(known, value);
    }
    value
}
