//! The attempts that fill the list of an instance's complex roots.

use bytemuck::cast_slice_mut;

use super::list::{Number, RootList, distance, is_nearly_real, size};
use super::starts::find_eigenvalues;
use crate::ComplexRoot;
use crate::action::eigenvector::read_unknowns;
use crate::action::layout::LARGE;
use crate::action::perturbation::Perturbation;
use crate::action::polish::{Limits, Outcome, SINGULAR_RESIDUAL, flip, polish};
use crate::action::problem::{General, Plan, Problem, Routine};
use crate::action::workspace::{RootRoom, Workspace};
use crate::lane::{ComplexWide, Lane, MAX_WIDTH, Mask, Wide, set_bits, split_off};
use crate::linear::{STRICT, largest};

/// The relative perturbation of each attempt after the first. The small ones suit an instance that is only just
/// special; the large ones one whose template loses several orders of rank, or whose inputs have a structure that a
/// perturbation breaks.
const PERTURBATIONS: [f64; 5] = [1e-9, 1e-5, 1e-2, 1e-1, 1e-3];
/// A change of the inputs that is far below their rounding, but gives a meaning to the direction of a zero vector.
const NUDGE: f64 = 1e-22;
/// At a multiple root each step only halves the error.
pub const MAX_STEPS: usize = 60;
/// Roots this close are the same.
const IDENTICAL: f64 = 1e-11;
/// Regular roots this close may be the halves of a double root that rounding of the inputs has split.
const SPLIT: f64 = 1e-7;
/// Others may be this far from a root of higher multiplicity.
const SPREAD: f64 = 1e-3;
/// Far enough out, anything near a root at infinity has a small residual. So a root that Newton's method
/// does not confirm may be at most this many times larger than the inputs.
const LARGEST_SINGULAR: f64 = 1e3;
/// A point with a smaller residual nearly satisfies the equations.
const NEAR_MISS: f64 = 1e-2;
/// An eigenvalue whose imaginary part is this share of its real part belongs to no real root.
const CLEARLY_COMPLEX: f64 = 1e-2;
/// There, the real part counts as at least this share of a typical eigenvalue, or of 1.
const SMALLEST_EIGENVALUE: f64 = 0.1;
/// A start that was this far off, as one of a repeated eigenvalue is, may have led to the root of another eigenvalue.
const STRAYING: f64 = 1e-3;
/// Each origin is a root from the one before, and so nearer to the others.
const RECENTRINGS: usize = 3;
/// How many times as many roots as a general instance has the list holds. A curve of roots fills any list.
const OVERFLOW: usize = 2;

pub struct Search<'a, L: Lane> {
    pub problem: General<'a>,
    pub space: Workspace<'a, Wide<L>>,
    pub room: RootRoom<'a, ComplexWide<L>>,
    registers: &'a mut [ComplexWide<L>],
    reduced: &'a mut [ComplexWide<L>],
    given: &'a [f64],
    /// Whether complex roots need not be confirmed or listed.
    pub real_only: bool,
    eigenvalues: &'a mut [Number],
    origin: &'a mut [Number],
    /// The roots in the lanes of `room.point`, then one more.
    candidates: &'a mut [Number],
    pub roots: RootList<'a>,
    /// Changes places with `roots` while the real ones among those are sought.
    pub spare: RootList<'a>,
    /// Room for solutions that have to be confirmed.
    pub pending: &'a mut [f64],
    /// The size of a typical eigenvalue.
    typical: f64,
    /// The starts that ended at a real point which is nearly a root: how many, and the least residual.
    pub near_misses: (usize, f64),
    /// Whether a start of the present attempt was far from any root.
    has_strayed: bool,
}

/// What came of the starts of one instance.
struct Attempt {
    /// How many led to a root.
    reached: usize,
    /// Whether the list now has every root that is wanted.
    is_conclusive: bool,
}

/// How polishing a start ended.
#[derive(Clone, Copy)]
struct Candidate {
    regular: bool,
    valid: bool,
    residual: f64,
    first_step: f64,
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

    fn floats(Plan { layout, .. }: &Plan) -> [usize; 7] {
        let (n, capacity) = (layout.unknowns, OVERFLOW * layout.capacity());
        let candidates = 4 * n * (MAX_WIDTH + 1);
        let list = RootList::floats(capacity, n);
        [
            layout.inputs,
            4 * layout.basis,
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
        let [given, eigenvalues, origin, candidates, roots, spare, pending] =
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
            eigenvalues: cast_slice_mut(eigenvalues),
            origin: cast_slice_mut(origin),
            candidates: cast_slice_mut(candidates),
            roots: RootList::new(OVERFLOW * layout.capacity(), layout.unknowns, roots),
            spare: RootList::new(OVERFLOW * layout.capacity(), layout.unknowns, spare),
            pending,
            typical: 1.0,
            near_misses: (0, f64::INFINITY),
            has_strayed: false,
        })
    }

    pub fn complex_roots(&mut self) -> Vec<ComplexRoot> {
        let layout = &self.problem.plan.layout;
        if self.aim_at(Perturbation::NONE) {
            self.find_roots(Perturbation::NONE);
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
        roots.truncate(layout.capacity());
        roots
    }

    /// A nudge of the inputs, for an instance on which the spec's own expressions are undefined.
    pub fn nudge(seed: u64) -> Perturbation {
        Perturbation { size: NUDGE, seed }
    }

    /// Makes this the instance whose equations the roots have to satisfy. False if they are undefined.
    pub fn aim_at(&mut self, instance: Perturbation) -> bool {
        self.prepare(instance, false);
        self.roots.clear();
        for (shared, &value) in self.room.shared.iter_mut().zip(&*self.space.known) {
            *shared = bytemuck::Zeroable::zeroed();
            shared.re = value;
        }
        self.room.shared.iter().all(|value| value.lanes()[0].is_finite())
    }

    /// Fills the list. `instance` is what [`Search::aim_at`] was given.
    pub fn find_roots(&mut self, instance: Perturbation) {
        let first = self.attempt(instance, false);
        let (near_misses, mut is_complete) = (self.near_misses, first.is_conclusive);
        for round in 0..if self.problem.plan.tapes.recentred.is_some() { RECENTRINGS } else { 0 } {
            if !is_complete && self.move_origin(round) {
                is_complete = self.attempt(instance, true).is_conclusive;
            }
        }
        // A special instance may well have fewer roots. Attempts that lead to the same regular ones confirm them.
        let mut confirmations = if self.problem.plan.layout.basis >= LARGE { 1 } else { 2 };
        for (size, seed) in PERTURBATIONS.into_iter().zip(1..) {
            if is_complete || confirmations == 0 || self.given.is_empty() {
                break;
            }
            let before = self.roots.regular();
            let attempt = self.attempt(Perturbation { size, seed }, false);
            is_complete = attempt.is_conclusive && !self.real_only;
            confirmations -=
                usize::from(self.roots.regular() == before && attempt.reached >= before.max(1));
        }
        self.near_misses = near_misses;
    }

    /// Polishes from the eigenvalues of one instance.
    fn attempt(&mut self, instance: Perturbation, recentred: bool) -> Attempt {
        let layout = &self.problem.plan.layout;
        self.prepare(instance, recentred);
        (self.near_misses, self.has_strayed) = ((0, f64::INFINITY), false);
        let healthy = L::outline(
            #[inline(always)]
            || find_eigenvalues(layout, &mut self.space, self.eigenvalues, self.real_only),
        );
        let Some(healthy) = healthy else { return Attempt { reached: 0, is_conclusive: false } };
        for (entry, &value) in self.reduced.iter_mut().zip(&*self.space.reduced) {
            *entry = bytemuck::Zeroable::zeroed();
            entry.re = value;
        }
        let sizes = self.eigenvalues.iter().map(|x| x.abs().re.high);
        self.typical = sizes.sum::<f64>() / layout.basis as f64;
        // Starts that are real come first, so that those of a curve of roots find room in the list.
        let floor = SMALLEST_EIGENVALUE * self.typical.min(1.0) + f64::MIN_POSITIVE;
        let slant = |x: &Number| x.im.high.abs() / (x.re.high.abs() + floor);
        self.eigenvalues.sort_unstable_by(|a, b| slant(a).total_cmp(&slant(b)));
        // A perturbation splits a double root by its square root.
        let most = CLEARLY_COMPLEX + 3.0 * instance.size.sqrt();
        let skips = self.real_only && (healthy || layout.basis >= LARGE);
        let starts = self.eigenvalues.iter().take_while(|&x| !skips || slant(x) <= most).count();
        let (before, mut reached) = (self.roots.len(), 0);
        for first in (0..starts).step_by(L::WIDTH) {
            let count = L::WIDTH.min(starts - first);
            self.read_starts(first..first + count, recentred);
            reached += self.polish_and_merge((1 << count) - 1) * layout.orbit.len();
        }
        let (found, skipped) = (self.roots.regular(), (layout.basis - starts) * layout.orbit.len());
        let has_all = match skipped {
            0 => found >= layout.roots.unwrap_or(layout.capacity()),
            _ => {
                healthy && before == 0 && !self.has_strayed && found + skipped >= layout.capacity()
            }
        };
        Attempt { reached, is_conclusive: has_all && found == self.roots.len() }
    }

    fn prepare(&mut self, instance: Perturbation, recentred: bool) {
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

    /// Takes a root as the origin. Without one it takes where polishing leads from the last start, since from afar a
    /// cluster draws Newton's method as one multiple root does. False if that is nowhere.
    fn move_origin(&mut self, round: usize) -> bool {
        let n = self.origin.len();
        if round < self.roots.len() {
            self.origin.copy_from_slice(self.roots.root(round));
        } else {
            for (index, coordinate) in self.room.point[..n].iter_mut().enumerate() {
                if !coordinate.lanes()[0].is_finite() || round > 0 {
                    *coordinate =
                        ComplexWide::splat(self.origin[index].re.high + (1 + index) as f64);
                }
            }
            self.polish(1, 2 * MAX_STEPS);
            self.origin
                .iter_mut()
                .zip(&*self.room.point)
                .for_each(|(origin, x)| *origin = x.get(0));
        }
        self.origin.iter_mut().for_each(|x| *x = Number::splat(x.re.high));
        self.origin.iter().all(|x| x.re.high.is_finite())
    }

    /// Puts the unknowns of these eigenvalues in the lanes of `room.point`.
    fn read_starts(&mut self, places: std::ops::Range<usize>, recentred: bool) {
        L::outline(
            #[inline(always)]
            || {
                let mut eigenvalue = ComplexWide::broadcast(self.eigenvalues[places.start]);
                places
                    .enumerate()
                    .for_each(|(lane, place)| eigenvalue.set(lane, self.eigenvalues[place]));
                let first = L::permutation(&[0; MAX_WIDTH]);
                read_unknowns::<_, false>(
                    &self.problem,
                    self.reduced,
                    first,
                    eigenvalue,
                    STRICT,
                    &mut self.room,
                    self.registers,
                );
                for (coordinate, &origin) in
                    self.room.point.iter_mut().zip(&*self.origin).filter(|_| recentred)
                {
                    *coordinate = *coordinate + ComplexWide::broadcast(origin);
                }
            },
        );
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
        let (layout, RootRoom { shared, point, work }) =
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

    /// Polishes these lanes of `room.point`, and tells how each fared.
    #[inline(never)]
    fn polish(&mut self, lanes: u32, steps: usize) -> [Candidate; MAX_WIDTH] {
        let largest_root = LARGEST_SINGULAR * (1.0 + largest(self.given));
        L::outline(
            #[inline(always)]
            || {
                let limits = Limits {
                    steps,
                    false_root: f64::INFINITY,
                    typical: ComplexWide::splat(self.typical),
                };
                let Outcome { regular, least_residual, first_step, .. } = polish(
                    &self.problem,
                    L::Mask::from_bits(lanes),
                    limits,
                    &mut self.room,
                    self.registers,
                );
                let (regular, sizes) =
                    (regular.bits(), largest(&self.room.point[..self.origin.len()]));
                std::array::from_fn(|lane| {
                    let (regular, lane) = (regular >> lane & 1 == 1, lane % L::WIDTH);
                    let residual = least_residual.lanes()[lane].sqrt();
                    let singular =
                        residual < SINGULAR_RESIDUAL && sizes.lanes()[lane] < largest_root;
                    let first_step = first_step.lanes()[lane];
                    Candidate { regular, valid: regular || singular, residual, first_step }
                })
            },
        )
    }

    /// Adds the roots that these lanes of `room.point` lead to, and gives how many do lead to one.
    pub fn polish_and_merge(&mut self, lanes: u32) -> usize {
        let (layout, n) = (&self.problem.plan.layout, self.origin.len());
        let outcomes = self.polish(lanes, MAX_STEPS);
        self.finish();
        let mut valid = 0;
        for lane in set_bits(lanes) {
            let root = &mut self.candidates[lane * n..][..n];
            root.iter_mut()
                .zip(&*self.room.point)
                .for_each(|(x, coordinate)| *x = coordinate.get(lane));
            let Candidate { valid: is_root, residual, first_step, .. } = outcomes[lane];
            self.has_strayed |= first_step > STRAYING;
            if is_root && self.room.work[layout.returns].lanes()[lane] > 0.0 {
                valid |= 1 << lane;
            } else if !is_root && residual < NEAR_MISS && is_nearly_real(root) {
                self.near_misses =
                    (self.near_misses.0 + layout.orbit.len(), residual.min(self.near_misses.1));
            }
        }
        for lane in set_bits(valid) {
            for &flips in layout.orbit {
                let (candidates, image) = self.candidates.split_at_mut(MAX_WIDTH * n);
                flip(&candidates[lane * n..][..n], flips, image);
                let (index, regular) =
                    (self.place_of_image(outcomes[lane].regular), outcomes[lane].regular);
                if index == self.roots.len() || regular && !self.roots.is_regular(index) {
                    self.roots.set(index, &self.candidates[MAX_WIDTH * n..], regular);
                }
            }
        }
        valid.count_ones() as usize
    }

    /// Where the list has the last of the candidates already, or else its length.
    fn place_of_image(&mut self, regular: bool) -> usize {
        let start = MAX_WIDTH * self.origin.len();
        for index in 0..self.roots.len() {
            let (image, other) = (&self.candidates[start..], self.roots.root(index));
            let gap = distance(image, other, 1e-4 * self.typical.min(1.0));
            let reach = if regular && self.roots.is_regular(index) { SPLIT } else { SPREAD };
            if gap <= IDENTICAL || gap <= reach && size(image) > 0.0 && self.midpoint_is_root(index)
            {
                return index;
            }
        }
        self.roots.len()
    }

    /// Whether the equations cannot tell the last candidate from this root of the list: they hold between them too.
    fn midpoint_is_root(&mut self, index: usize) -> bool {
        let image = &self.candidates[MAX_WIDTH * self.origin.len()..];
        for ((coordinate, &a), &b) in
            self.room.point.iter_mut().zip(image).zip(self.roots.root(index))
        {
            (0..L::WIDTH).for_each(|lane| coordinate.set(lane, (a + b) * Number::splat(0.5)));
        }
        self.polish(1, 1)[0].residual < SINGULAR_RESIDUAL
    }
}
