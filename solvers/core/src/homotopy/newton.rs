//! Newton steps and Taylor coefficients of a [`System`], one point per lane.
//!
//! The sparse factorisation takes its pivots in an order fixed by the generator. On a complex path
//! a pivot is under `e` times its usual size with probability about `e^2`, so that is nearly always
//! safe, and Newton's method absorbs what it loses. Special inputs can still zero a pivot, so there
//! is also a dense factorisation in which each lane pivots for itself.
//!
//! Newton's method cannot place a root better than the condition number times the rounding error of
//! the residual. Some paths pass condition numbers of 1e12, where that noise hides the convergence.
//! With the residual in twice the working precision only the Jacobian's rounding remains, and that
//! merely slows the iteration. Near 1e16 the factors and the Taylor coefficients need the same.

use std::ops::Range;

use super::compiled::{Compiled, Stage};
use super::dense::DenseLu;
use super::number::Numbers;
use super::system::System;
use crate::lane::{Isa, Lane, Wide};
use crate::program::{Number, execute};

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
    /// The same registers in extended precision, unless the arithmetic is plain.
    wide: Numbers<Wide<L>, D>,
    arithmetic: Arithmetic,
    dense: Option<DenseLu<L, D>>,
    isa: Isa,
    compiled: Option<Compiled>,
}

impl<'a, L: Lane, const D: usize> Newton<'a, L, D> {
    /// `isa` is the instruction set of `L`.
    #[inline(always)]
    pub fn new(system: &'a System, arithmetic: Arithmetic, isa: Isa) -> Self {
        let compiled = system.compiled.filter(|_| L::WIDTH > 1);
        let mut registers = Numbers::zeros(compiled.map_or(system.registers, |own| own.registers));
        let mut wide =
            Numbers::zeros(if arithmetic == Arithmetic::Plain { 0 } else { system.registers });
        for &(register, value) in system.constants.iter() {
            if compiled.is_none() {
                registers[usize::from(register)] = Number::real(L::splat(value));
            }
            if let Some(register) = wide.get_mut(usize::from(register)) {
                *register = Number::real(Wide::<L>::splat(value));
            }
        }
        let dense =
            (arithmetic == Arithmetic::Pivoted).then(|| DenseLu::new(system.layout.unknowns));
        Self { system, registers, wide, arithmetic, dense, isa, compiled }
    }

    /// Leaves the Newton update of the point in the right-hand side.
    #[inline(always)]
    pub fn update(&mut self) {
        let layout = self.system.layout;
        if self.arithmetic != Arithmetic::Plain {
            self.widen(0..layout.coefficient(0).end);
            self.widen(layout.target().start..layout.direction().end);
        }
        self.run(Stage::Evaluate);
        if matches!(self.arithmetic, Arithmetic::Extended | Arithmetic::Pivoted) {
            execute(&self.system.residual, &mut self.wide, &mut []);
            self.round(layout.right_side());
        }
        match &mut self.dense {
            Some(dense) => dense.factor(self.system, &self.registers[layout.matrix()..]),
            None => self.run(Stage::Factor),
        }
        self.substitute();
    }

    /// Fills in the Taylor coefficients up to the `highest` at the point of the last `update`.
    #[inline(always)]
    pub fn expand(&mut self, highest: usize) {
        let layout = self.system.layout;
        for order in 1..=highest {
            self.run(Stage::Taylor(order));
            self.substitute();
            let coefficient = layout.coefficient(order).start;
            self.registers.copy_within(layout.right_side(), coefficient);
            if self.arithmetic == Arithmetic::Precise {
                self.wide.copy_within(layout.right_side(), coefficient);
            }
        }
    }

    /// Solves for the right-hand side in place, with the factors of the last `update`.
    #[inline(always)]
    pub fn substitute(&mut self) {
        let side = self.system.layout.right_side();
        match &self.dense {
            Some(dense) => dense.substitute(&mut self.registers[side.clone()]),
            None => self.run(Stage::Substitute),
        }
        if self.arithmetic == Arithmetic::Precise {
            self.round(side);
        }
    }

    #[inline(always)]
    fn run(&mut self, stage: Stage) {
        match (self.arithmetic, self.compiled) {
            (Arithmetic::Precise, _) => execute(self.system.code(stage), &mut self.wide, &mut []),
            (_, Some(compiled)) => (compiled.run)(self.isa, D, stage, &mut self.registers.blocks),
            (_, None) => execute(self.system.code(stage), &mut self.registers, &mut []),
        }
    }

    #[inline(always)]
    fn widen(&mut self, range: Range<usize>) {
        let own = self.registers[range.clone()].as_flattened();
        for (wide, &value) in self.wide[range].as_flattened_mut().iter_mut().zip(own) {
            *wide = Wide::exact(value);
        }
    }

    #[inline(always)]
    fn round(&mut self, range: Range<usize>) {
        let wide = self.wide[range.clone()].as_flattened();
        for (value, wide) in self.registers[range].as_flattened_mut().iter_mut().zip(wide) {
            *value = wide.high;
        }
    }
}
