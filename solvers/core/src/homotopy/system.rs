//! A square system `F(x; p) = 0` on the segment `p = target - remaining * direction`, as the tables
//! that the generator makes for it.

use std::borrow::Cow;
use std::ops::Range;

use super::compiled::{Compiled, Stage};
use super::points::Metric;
use crate::program::{Code, Tape};

/// The highest Taylor coefficient of the predictor. A higher order takes longer steps at more cost per
/// step; on the depth relaxations 4 is a little faster than 5, and a quarter less code.
pub const ORDER: usize = 4;

/// The programs of one system. They share one file of registers, which starts as [`Layout`] says.
#[derive(Clone, Debug)]
pub struct System {
    /// The sizes that fix where everything is.
    pub layout: Layout,
    /// The scale of the unknowns.
    pub metric: Metric,
    /// The size of the register file.
    pub registers: usize,
    /// The registers that hold constants, with their values.
    pub constants: Cow<'static, [(u16, f64)]>,
    /// The row and column of each entry of the Jacobian that is not always zero.
    pub pattern: Cow<'static, [[u16; 2]]>,
    /// From the point, `-F` into the right-hand side and the Jacobian into its entries.
    pub evaluate: Code,
    /// The `-F` of `evaluate` alone, for extended precision.
    pub residual: Code,
    /// Sparse LU factors in place of the Jacobian, with a pivot order fixed in advance.
    pub factor: Code,
    /// The solution in place of the right-hand side, from those factors.
    pub substitute: Code,
    /// For each order `k` from 1, the right-hand side whose solution is Taylor coefficient `k` of
    /// the path. Each needs `evaluate` and those before it to have run.
    pub taylor: [Code; ORDER],
    /// The stages as unrolled code, if a generated module has that.
    pub compiled: Option<Compiled>,
    /// From the parameters, a point, its unknowns' errors and the relative error of all else: the
    /// tracked equations, the spec's equations and its `nonzero` entries, then the error of each.
    pub check: Tape,
    /// From the parameters and a point, its image under each symmetry.
    pub symmetries: Tape,
}

impl System {
    /// The table of `stage`.
    #[inline(always)]
    pub(super) fn code(&self, stage: Stage) -> &Code {
        match stage {
            Stage::Evaluate => &self.evaluate,
            Stage::Factor => &self.factor,
            Stage::Substitute => &self.substitute,
            Stage::Taylor(order) => &self.taylor[order - 1],
        }
    }
}

/// The sizes of a system, and the registers that its programs and the tracker both use.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The number of unknowns, and of tracked equations.
    pub unknowns: usize,
    /// The number of parameters.
    pub parameters: usize,
    /// The number of equations in the spec.
    pub equations: usize,
    /// The number of values that must not vanish.
    pub nonzero: usize,
    /// The number of declared symmetries.
    pub symmetries: usize,
}

impl Layout {
    /// The register that holds the share of the segment that is still to go.
    pub const REMAINING: usize = 0;

    /// Taylor coefficient `order` of the path. Coefficient 0 is the point.
    #[inline(always)]
    pub fn coefficient(&self, order: usize) -> Range<usize> {
        let start = 1 + order * self.unknowns;
        start..start + self.unknowns
    }

    /// The right-hand side of a linear system, and then its solution.
    #[inline(always)]
    pub fn right_side(&self) -> Range<usize> {
        self.coefficient(ORDER + 1)
    }

    /// The parameters at the end of the segment.
    #[inline(always)]
    pub fn target(&self) -> Range<usize> {
        let start = self.right_side().end;
        start..start + self.parameters
    }

    /// The parameters at the end of the segment less those at its start.
    #[inline(always)]
    pub fn direction(&self) -> Range<usize> {
        let start = self.target().end;
        start..start + self.parameters
    }

    /// Where the spec's equations are among the values of [`System::check`].
    pub fn checked_equations(&self) -> Range<usize> {
        self.unknowns..self.unknowns + self.equations
    }

    /// The first of the Jacobian's entries.
    #[inline(always)]
    pub fn matrix(&self) -> usize {
        self.direction().end
    }
}
