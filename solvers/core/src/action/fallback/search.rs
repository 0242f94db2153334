//! The state of the search for one instance's complex roots.

use bytemuck::{Zeroable, cast_slice_mut};

use super::equations::{Equations, sizes};
use super::list::{Number, RootList};
use crate::ComplexRoot;
use crate::action::perturbation::Perturbation;
use crate::action::problem::{General, Plan, Problem, Routine};
use crate::action::workspace::{RootRoom, Workspace};
use crate::lane::{ComplexWide, Lane, MAX_WIDTH, Wide, set_bits, split_off};

/// How many times as many roots as a general instance has the list holds. A curve of roots fills any list.
const OVERFLOW: usize = 2;

pub struct Search<'a, L: Lane> {
    pub problem: General<'a>,
    pub given: &'a [f64],
    /// Whether complex roots need not be confirmed or listed.
    pub real_only: bool,
    /// The instance that was aimed at.
    pub target: Perturbation,
    /// For the template of an attempt.
    pub space: Workspace<'a, Wide<L>>,
    pub reduced: &'a mut [ComplexWide<L>],
    pub eigenvalues: &'a mut [Number],
    /// For the roots of that template, in its own unknowns.
    pub room: RootRoom<'a, ComplexWide<L>>,
    pub image: &'a mut [ComplexWide<L>],
    pub origin: &'a mut [f64],
    pub equations: Equations<'a, L>,
    pub registers: &'a mut [ComplexWide<L>],
    /// The roots in the lanes of that point.
    pub candidates: &'a mut [Number],
    pub roots: RootList<'a>,
    /// Changes places with `roots` while the real ones among those are sought.
    pub spare: RootList<'a>,
    /// Room for solutions that have to be confirmed.
    pub pending: &'a mut [f64],
    /// The size of a typical root, if that is under 1.
    pub typical: f64,
    /// The starts that ended at a real point which is nearly a root: how many, and the least residual.
    pub near_misses: (usize, f64),
}

impl<'a, L: Lane> Search<'a, L> {
    /// The values of `Wide<L>` that a search takes.
    pub fn len(plan: &Plan) -> usize {
        let floats = Self::floats(plan).iter().sum::<usize>().div_ceil(2 * L::WIDTH);
        plan.layout.group_len(plan.tapes.fallback_registers())
            + 2 * Self::complex_len(plan)
            + floats
    }

    fn complex_len(plan: &Plan) -> usize {
        let layout = &plan.layout;
        let template = layout.root_room_len() + layout.reduced_len() + layout.unknowns;
        template + Equations::<L>::len(plan) + plan.tapes.fallback_registers()
    }

    fn floats(plan: &Plan) -> [usize; 7] {
        let (layout, [_, n, _]) = (&plan.layout, sizes(plan));
        let list = RootList::floats(OVERFLOW * layout.complex_capacity(), n);
        let pending = layout.capacity() * layout.returns;
        [layout.inputs, 4 * layout.basis, layout.unknowns, 4 * n * MAX_WIDTH, list, list, pending]
    }

    /// `None` if an input is not finite.
    pub fn new(
        problem: General<'a>,
        mut scratch: &'a mut [Wide<L>],
        source: &dyn Fn(&mut [f64]),
    ) -> Option<Self> {
        let (plan, layout, [_, n, _]) = (problem.plan, &problem.plan.layout, sizes(problem.plan));
        let space = Workspace::new(layout, plan.tapes.fallback_registers(), &mut scratch);
        let mut complex = cast_slice_mut(split_off(&mut scratch, 2 * Self::complex_len(plan)));
        let mut floats = cast_slice_mut(scratch);
        let [given, eigenvalues, origin, candidates, roots, spare, pending] =
            Self::floats(plan).map(|len| split_off(&mut floats, len));
        source(given);
        origin.fill(0.0);
        let (room, equations) =
            (RootRoom::new(layout, &mut complex), Equations::new(plan, &mut complex));
        room.point.fill(Zeroable::zeroed());
        let [reduced, image] =
            [layout.reduced_len(), layout.unknowns].map(|len| split_off(&mut complex, len));
        given.iter().all(|value| value.is_finite()).then(|| Self {
            problem,
            given,
            real_only: false,
            target: Perturbation::NONE,
            space,
            reduced,
            eigenvalues: cast_slice_mut(eigenvalues),
            room,
            image,
            origin,
            equations,
            registers: complex,
            candidates: cast_slice_mut(candidates),
            roots: RootList::new(OVERFLOW * layout.complex_capacity(), n, roots),
            spare: RootList::new(OVERFLOW * layout.complex_capacity(), n, spare),
            pending,
            typical: 1.0,
            near_misses: (0, f64::INFINITY),
        })
    }

    pub fn complex_roots(&mut self) -> Vec<ComplexRoot> {
        let layout = &self.problem.plan.layout;
        if self.aim_at(Perturbation::NONE) {
            self.find_roots();
        }
        let mut roots = Vec::new();
        for first in (0..self.roots.len()).step_by(L::WIDTH) {
            let count = L::WIDTH.min(self.roots.len() - first);
            for lane in 0..L::WIDTH {
                let root = self.roots.root(first + lane % count);
                self.equations
                    .point
                    .iter_mut()
                    .zip(root)
                    .for_each(|(coordinate, &x)| coordinate.set(lane, x));
            }
            self.finish();
            for lane in set_bits((1 << count) - 1) {
                let numbers =
                    |values: &[ComplexWide<L>]| values.iter().map(|x| x.get(lane).into()).collect();
                roots.push(ComplexRoot::new(
                    numbers(self.equations.point),
                    numbers(&self.equations.work[..layout.returns]),
                ));
            }
        }
        roots.truncate(layout.complex_capacity());
        roots
    }

    /// Makes this the instance whose equations the roots have to satisfy. False if they are undefined.
    pub fn aim_at(&mut self, instance: Perturbation) -> bool {
        self.roots.clear();
        self.target = instance;
        self.take_equations(instance);
        self.equations.point.fill(Zeroable::zeroed());
        self.equations.shared.iter().all(|value| value.lanes()[0].is_finite())
            && self.equations.are_defined(self.registers)
    }

    /// Makes these the equations that polishing works on.
    pub fn take_equations(&mut self, instance: Perturbation) {
        self.take_inputs(instance);
        let Workspace { inputs, known, registers, .. } = &mut self.space;
        if self.problem.plan.tapes.stated.is_some() {
            return complexify(inputs, self.equations.shared);
        }
        self.problem.run(Routine::Prepare, &[], inputs, known, registers);
        complexify(known, self.equations.shared);
    }

    /// Fills `space.inputs` for an instance near the given one.
    pub fn take_inputs(&mut self, instance: Perturbation) {
        for (input, &value) in self.space.inputs.iter_mut().zip(self.given) {
            *input = splat(value);
        }
        instance.apply(self.space.inputs, u32::MAX);
    }

    /// Leaves the results of [`Routine::Finish`] on the equations' point at the start of their room.
    pub fn finish(&mut self) {
        let Equations { finish, shared, point, work, .. } = &mut self.equations;
        finish.run(
            shared,
            point,
            &mut work[..self.problem.plan.layout.result_len()],
            self.registers,
        );
    }
}

/// Copies real numbers until `target` is full.
pub fn complexify<L: Lane>(values: &[Wide<L>], target: &mut [ComplexWide<L>]) {
    for (entry, &re) in target.iter_mut().zip(values) {
        *entry = ComplexWide { re, im: Zeroable::zeroed() };
    }
}

/// `Wide::splat` without vector instructions, for code that is not compiled for them.
pub fn splat<L: Lane>(value: f64) -> Wide<L> {
    let mut number: Wide<L> = Zeroable::zeroed();
    number.lanes_mut().fill(value);
    number
}
