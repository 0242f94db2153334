//! The state of the search for one instance's complex roots.

use bytemuck::cast_slice_mut;

use super::list::{Number, RootList};
use crate::ComplexRoot;
use crate::action::perturbation::Perturbation;
use crate::action::problem::{General, Plan, Problem, Routine};
use crate::action::workspace::{RootRoom, Workspace};
use crate::lane::{ComplexWide, Lane, MAX_WIDTH, Wide, set_bits, split_off};

/// A change of the inputs that is far below their rounding, but gives a meaning to the direction of a zero vector.
const NUDGE: f64 = 1e-22;
/// How many times as many roots as a general instance has the list holds. A curve of roots fills any list.
const OVERFLOW: usize = 2;

pub struct Search<'a, L: Lane> {
    pub problem: General<'a>,
    pub space: Workspace<'a, Wide<L>>,
    pub room: RootRoom<'a, ComplexWide<L>>,
    pub registers: &'a mut [ComplexWide<L>],
    pub reduced: &'a mut [ComplexWide<L>],
    pub given: &'a [f64],
    /// Whether complex roots need not be confirmed or listed.
    pub real_only: bool,
    /// The instance that was aimed at.
    pub target: Perturbation,
    pub eigenvalues: &'a mut [Number],
    /// For each eigenvalue the unknowns that it leads to, then where they were a step earlier.
    pub starts: &'a mut [Number],
    pub origin: &'a mut [Number],
    /// The roots in the lanes of `room.point`, then one more.
    pub candidates: &'a mut [Number],
    pub roots: RootList<'a>,
    /// Changes places with `roots` while the real ones among those are sought.
    pub spare: RootList<'a>,
    /// Room for solutions that have to be confirmed.
    pub pending: &'a mut [f64],
    /// The size of a typical eigenvalue.
    pub typical: f64,
    /// The starts that ended at a real point which is nearly a root: how many, and the least residual.
    pub near_misses: (usize, f64),
}

impl<'a, L: Lane> Search<'a, L> {
    /// The values of `Wide<L>` that a search takes.
    pub fn len(plan: &Plan) -> usize {
        let registers = plan.tapes.registers();
        let floats = Self::floats(plan).iter().sum::<usize>().div_ceil(2 * L::WIDTH);
        plan.layout.group_len(registers) + 2 * Self::complex_len(plan) + floats
    }

    fn complex_len(plan: &Plan) -> usize {
        plan.layout.root_room_len() + plan.tapes.registers() + plan.layout.reduced_len()
    }

    fn floats(Plan { layout, .. }: &Plan) -> [usize; 8] {
        let (n, capacity) = (layout.unknowns, OVERFLOW * layout.complex_capacity());
        let candidates = 4 * n * (MAX_WIDTH + 1);
        let list = RootList::floats(capacity, n);
        [
            layout.inputs,
            4 * layout.basis,
            8 * layout.basis * n,
            4 * n,
            candidates,
            list,
            list,
            layout.capacity() * layout.returns,
        ]
    }

    /// `None` if an input is not finite.
    pub fn new(
        problem: General<'a>,
        mut scratch: &'a mut [Wide<L>],
        source: &dyn Fn(&mut [f64]),
    ) -> Option<Self> {
        let (plan, layout) = (problem.plan, &problem.plan.layout);
        let space = Workspace::new(layout, plan.tapes.registers(), &mut scratch);
        let mut complex = cast_slice_mut(split_off(&mut scratch, 2 * Self::complex_len(plan)));
        let mut floats = cast_slice_mut(scratch);
        let [given, eigenvalues, starts, origin, candidates, roots, spare, pending] =
            Self::floats(plan).map(|len| split_off(&mut floats, len));
        source(given);
        origin.fill(0.0);
        let room = RootRoom::new(layout, &mut complex);
        room.point.fill(bytemuck::Zeroable::zeroed());
        let reduced = split_off(&mut complex, layout.reduced_len());
        given.iter().all(|value| value.is_finite()).then(|| Self {
            problem,
            space,
            room,
            reduced,
            registers: complex,
            given,
            real_only: false,
            target: Perturbation::NONE,
            starts: cast_slice_mut(starts),
            eigenvalues: cast_slice_mut(eigenvalues),
            origin: cast_slice_mut(origin),
            candidates: cast_slice_mut(candidates),
            roots: RootList::new(OVERFLOW * layout.complex_capacity(), layout.unknowns, roots),
            spare: RootList::new(OVERFLOW * layout.complex_capacity(), layout.unknowns, spare),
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
            let lanes = self.load(first);
            self.finish();
            for lane in set_bits(lanes) {
                let numbers =
                    |values: &[ComplexWide<L>]| values.iter().map(|x| x.get(lane).into()).collect();
                let unknowns = numbers(&self.room.point[..layout.unknowns]);
                roots.push(ComplexRoot::new(unknowns, numbers(&self.room.work[..layout.returns])));
            }
        }
        roots.truncate(layout.complex_capacity());
        roots
    }

    /// A nudge of the inputs, for an instance on which the spec's own expressions are undefined.
    pub fn nudge(seed: u64) -> Perturbation {
        Perturbation { size: NUDGE, seed }
    }

    /// Makes this the instance whose equations the roots have to satisfy. False if they are undefined.
    pub fn aim_at(&mut self, instance: Perturbation) -> bool {
        self.roots.clear();
        self.target = instance;
        self.take_equations(instance)
    }

    /// Makes these the equations that polishing works on. False if they are undefined.
    pub fn take_equations(&mut self, instance: Perturbation) -> bool {
        self.prepare(instance, false);
        for (shared, &value) in self.room.shared.iter_mut().zip(&*self.space.known) {
            *shared = bytemuck::Zeroable::zeroed();
            shared.re = value;
        }
        self.room.shared.iter().all(|value| value.lanes()[0].is_finite())
    }

    /// Fills `space.known` for an instance near the given one, about the origin if it is `recentred`.
    pub fn prepare(&mut self, instance: Perturbation, recentred: bool) {
        let (tapes, Workspace { inputs, known, registers, work, .. }) =
            (self.problem.plan.tapes, &mut self.space);
        inputs.iter_mut().zip(self.given).for_each(|(input, &value)| *input = Wide::splat(value));
        instance.apply(inputs);
        match &tapes.recentred {
            Some(tape) if recentred => {
                let origin = &mut work[..self.origin.len()];
                for (entry, coordinate) in origin.iter_mut().zip(&*self.origin) {
                    *entry = Wide::splat(coordinate.re.high);
                }
                tape.run(origin, inputs, known, registers);
            }
            _ => self.problem.run(Routine::Prepare, &[], inputs, known, registers),
        }
    }

    /// Puts the roots from `first` on in the lanes of `room.point`, and gives those lanes as bits.
    pub fn load(&mut self, first: usize) -> u32 {
        let count = L::WIDTH.min(self.roots.len() - first);
        for lane in 0..L::WIDTH {
            let root = self.roots.root(first + lane % count);
            self.room
                .point
                .iter_mut()
                .zip(root)
                .for_each(|(coordinate, &x)| coordinate.set(lane, x));
        }
        (1 << count) - 1
    }

    /// Leaves the results of [`Routine::Finish`] on `room.point` at the start of `room.work`.
    pub fn finish(&mut self) {
        let (layout, RootRoom { shared, point, work, .. }) =
            (&self.problem.plan.layout, &mut self.room);
        let results = &mut work[..layout.result_len()];
        self.problem.run(
            Routine::Finish,
            shared,
            &point[..layout.unknowns],
            results,
            self.registers,
        );
    }
}
