//! The equations that the fallback's roots have to satisfy: those that the spec states.

use crate::action::polish::{Limits, Outcome, polish, polish_len};
use crate::action::problem::{Plan, PreciseTape, Routine};
use crate::lane::{ComplexWide, Lane, Mask, split_off};
use crate::linear::largest;

/// A root's residuals are under this share of their terms, with slack for an overdetermined system.
const TERMWISE: f64 = 1e-9;
/// Where the terms vanish too, changing each coordinate by this share of itself has to account for the residual.
const ROUNDING: f64 = 1e-24;
/// A coordinate that is this share of the largest may be a zero.
const TINY: f64 = 1e-24;

/// The stated problem on one instance, and a vector of points for it.
pub struct Equations<'a, L> {
    count: usize,
    residuals: &'a PreciseTape,
    pub finish: &'a PreciseTape,
    /// What the programs take of the instance.
    pub shared: &'a mut [ComplexWide<L>],
    pub point: &'a mut [ComplexWide<L>],
    pub work: &'a mut [ComplexWide<L>],
}

/// The numbers of the stated problem's shared values, unknowns and equations.
pub fn sizes(Plan { layout, tapes, .. }: &Plan) -> [usize; 3] {
    match &tapes.stated {
        Some(stated) => [layout.inputs, stated.unknowns, stated.equations],
        None => [layout.shared, layout.unknowns, layout.equations],
    }
}

impl<'a, L: Lane> Equations<'a, L> {
    /// The values that it takes.
    pub fn len(plan: &Plan) -> usize {
        let [shared, n, m] = sizes(plan);
        shared + n + polish_len(n, m).max(plan.layout.finish_len())
    }

    pub fn new(plan: &'a Plan, scratch: &mut &'a mut [ComplexWide<L>]) -> Self {
        let ([shared, n, count], mut work) = (sizes(plan), split_off(scratch, Self::len(plan)));
        let own = [Routine::Residuals, Routine::Finish]
            .map(|routine| &plan.tapes.routines[routine as usize]);
        let [residuals, finish] =
            plan.tapes.stated.as_ref().map_or(own, |s| [&s.residuals, &s.finish]);
        let (shared, point) = (split_off(&mut work, shared), split_off(&mut work, n));
        point.fill(bytemuck::Zeroable::zeroed());
        Self { count, residuals, finish, shared, point, work }
    }

    /// Polishes these lanes of the point.
    pub fn polish(
        &mut self,
        lanes: u32,
        steps: usize,
        typical: f64,
        registers: &mut [ComplexWide<L>],
    ) -> Outcome<ComplexWide<L>> {
        let system =
            System { residuals: self.residuals, count: self.count, shared: self.shared, typical };
        system.polish(self.point, lanes, steps, self.work, registers)
    }

    /// The lanes where each residual is small beside its own terms, as the point is or with its tiny coordinates as zeros.
    pub fn hold_termwise(&mut self, registers: &mut [ComplexWide<L>]) -> u32 {
        let (n, m) = (self.point.len(), self.count);
        let (system, rest) = self.work.split_at_mut(m * (n + 2));
        let (point, mut holds) = (&mut rest[..n], 0);
        for share in [0.0, TINY] {
            L::outline(
                #[inline(always)]
                || {
                    let least = largest(self.point) * ComplexWide::splat(share);
                    for (copy, &x) in point.iter_mut().zip(&*self.point) {
                        *copy = ComplexWide::select(x.abs().less(least), ComplexWide::zero(), x);
                    }
                    self.residuals.run(self.shared, point, system, registers);
                    let (mut all, (values, sizes)) = (u32::MAX, system[m * n..].split_at(m));
                    for (row, (value, size)) in values.iter().zip(sizes).enumerate() {
                        let mut bound = size.abs() * ComplexWide::splat(TERMWISE);
                        for (column, x) in point.iter().enumerate() {
                            bound = (system[column * m + row] * *x)
                                .abs()
                                .fma(ComplexWide::splat(ROUNDING), bound);
                        }
                        all &= value.abs().at_most(bound).bits();
                    }
                    holds |= all;
                },
            );
        }
        holds
    }

    /// Whether they are finite at the point in lane 0.
    pub fn are_defined(&mut self, registers: &mut [ComplexWide<L>]) -> bool {
        let system = &mut self.work[..self.count * (self.point.len() + 2)];
        self.residuals.run(self.shared, self.point, system, registers);
        system.iter().all(|value| value.lanes()[0].is_finite())
    }
}

/// Some equations on one instance, whose roots have a `typical` size.
pub struct System<'a, L> {
    pub residuals: &'a PreciseTape,
    pub count: usize,
    pub shared: &'a [ComplexWide<L>],
    pub typical: f64,
}

impl<L: Lane> System<'_, L> {
    /// Polishes these lanes of `point`.
    #[inline(never)]
    pub fn polish(
        &self,
        point: &mut [ComplexWide<L>],
        lanes: u32,
        steps: usize,
        work: &mut [ComplexWide<L>],
        registers: &mut [ComplexWide<L>],
    ) -> Outcome<ComplexWide<L>> {
        L::outline(
            #[inline(always)]
            || {
                let limits = Limits {
                    steps,
                    false_root: f64::INFINITY,
                    typical: ComplexWide::splat(self.typical),
                };
                let evaluate = |point: &[_], system: &mut [_]| {
                    self.residuals.run(self.shared, point, system, registers)
                };
                polish(point, L::Mask::from_bits(lanes), limits, self.count, evaluate, work)
            },
        )
    }
}
