//! A problem's programs. Every plan has them as tables, which run on any lane type; a generated module also has
//! the short ones as unrolled code, for the working precision.

use std::borrow::Cow;

use bytemuck::{cast_slice, cast_slice_mut};

use super::layout::Layout;
use crate::lane::{Isa, Lane};
use crate::program::Tape;

/// Each takes the values that an instance's roots share, and one more array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routine {
    /// From the inputs to the known values: the shared ones, and the template's other entries.
    Prepare,
    /// From the reduced rows of the chains to the characteristic polynomial, if [`Layout::unpivoted`] is set.
    Polynomial,
    /// From the readouts, the eigenvalue, and 1 in real arithmetic or else 0. It gives the unknowns, and then a number
    /// that is negative if they are not real.
    Unknowns,
    /// From the unknowns to the equations, then the size of the terms of each.
    Check,
    /// The Jacobian column by column, then the same as `Check`.
    Residuals,
    /// For each image of a root in [`Layout::orbit`]: the solution, then two numbers that are positive if it passes
    /// `nonzero` and `keep`. The last result is 1 more than the size of the unknowns that the spec states, or 0 if they
    /// fail its equations.
    Finish,
    /// Positive if the unknowns satisfy the equations that the spec states. It is only for the complex pair of a
    /// rewriting with at most two eigenvalues, whose own equations have no terms left to judge it by. Otherwise it is 0.
    Stated,
}

/// A program whose last argument is those of its constants that one float cannot hold.
#[derive(Clone, Debug)]
pub struct PreciseTape {
    /// The program.
    pub tape: Tape,
    /// Each as the sum of two floats.
    pub constants: Cow<'static, [[f64; 2]]>,
}

impl PreciseTape {
    /// The working room that a run needs.
    pub const fn registers(&self) -> usize {
        self.tape.registers
            + match &self.constants {
                Cow::Borrowed(constants) => constants.len(),
                Cow::Owned(constants) => constants.len(),
            }
    }

    #[inline(never)]
    pub(super) fn run<L: Lane>(
        &self,
        shared: &[L],
        argument: &[L],
        results: &mut [L],
        registers: &mut [L],
    ) {
        let (constants, registers) = registers.split_at_mut(self.constants.len());
        L::outline(
            #[inline(always)]
            || {
                for (constant, &[high, low]) in constants.iter_mut().zip(&*self.constants) {
                    *constant = L::splat(high) + L::splat(low);
                }
            },
        );
        self.tape.run(&[shared, argument, constants], results, registers);
    }
}

/// A problem's programs as tables.
#[derive(Clone, Debug)]
pub struct Tapes {
    /// In the order of [`Routine`].
    pub routines: [PreciseTape; 7],
    /// The known values of the same template for the unknowns less an origin, from the origin and the inputs.
    pub recentred: Option<PreciseTape>,
    /// The problem as the spec states it, if the routines are those of a rewriting.
    pub stated: Option<Stated>,
}

/// A problem as its spec states it. A rewriting holds for general instances, so the fallback of special ones works on this.
#[derive(Clone, Debug)]
pub struct Stated {
    /// Scalar unknowns.
    pub unknowns: usize,
    /// Scalar equations.
    pub equations: usize,
    /// From the shared values and a root of the rewriting to the stated unknowns.
    pub back_substitution: PreciseTape,
    /// As [`Routine::Residuals`], from the inputs and the stated unknowns.
    pub residuals: PreciseTape,
    /// As [`Routine::Finish`] for one image, likewise.
    pub finish: PreciseTape,
}

impl Tapes {
    /// The working room that any routine needs.
    pub fn registers(&self) -> usize {
        self.routines.iter().map(PreciseTape::registers).fold(0, usize::max)
    }

    /// The same for all the programs.
    pub(super) fn fallback_registers(&self) -> usize {
        let stated =
            self.stated.iter().flat_map(|s| [&s.back_substitution, &s.residuals, &s.finish]);
        stated.chain(&self.recentred).map(PreciseTape::registers).fold(self.registers(), usize::max)
    }
}

/// A call of a routine on vectors of some instruction set.
pub struct Call<'a> {
    pub(super) isa: Isa,
    pub(super) routine: Routine,
    pub(super) shared: &'a [f64],
    pub(super) argument: &'a [f64],
    pub(super) results: &'a mut [f64],
}

/// An action-matrix solver.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    /// Its sizes and tables.
    pub layout: Layout<'a>,
    /// Its programs.
    pub tapes: &'a Tapes,
    /// Makes a call on unrolled code, and tells whether there was any.
    pub compiled: Option<fn(Call) -> bool>,
    /// The plan of another template for the same problem, which fails on other instances.
    pub second: Option<&'a Plan<'a>>,
}

/// What the passes need of a plan, on one lane type.
pub trait Problem<L: Lane> {
    fn layout(&self) -> &Layout<'_>;

    /// From the shared values and a root to the unknowns that the spec states, if those differ.
    fn back_substitution(&self) -> Option<&PreciseTape> {
        None
    }

    /// `Prepare`, `Polynomial` and `Unknowns` take no `shared` values.
    fn run(
        &self,
        routine: Routine,
        shared: &[L],
        argument: &[L],
        results: &mut [L],
        registers: &mut [L],
    );
}

/// A plan whose sizes are only known at run time. One copy of each pass serves all of these.
#[derive(Clone, Copy)]
pub struct General<'a> {
    pub plan: &'a Plan<'a>,
    pub isa: Isa,
}

impl<L: Lane> Problem<L> for General<'_> {
    #[inline(always)]
    fn layout(&self) -> &Layout<'_> {
        &self.plan.layout
    }

    fn back_substitution(&self) -> Option<&PreciseTape> {
        self.plan.tapes.stated.as_ref().map(|stated| &stated.back_substitution)
    }

    #[inline(never)]
    fn run(
        &self,
        routine: Routine,
        shared: &[L],
        argument: &[L],
        results: &mut [L],
        registers: &mut [L],
    ) {
        if const { !L::EXTENDED }
            && let Some(compiled) = self.plan.compiled
        {
            let (shared, argument, results) =
                (cast_slice(shared), cast_slice(argument), cast_slice_mut(results));
            if compiled(Call { isa: self.isa, routine, shared, argument, results }) {
                return;
            }
        }
        self.plan.tapes.routines[routine as usize].run(shared, argument, results, registers);
    }
}
