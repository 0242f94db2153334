//! The path tracker: one path per lane, and a new one as soon as a lane's path ends.
//!
//! A step predicts with [`Predictor`], takes a few Newton steps, and expands the path at the new point
//! with the last one's factors. It is accepted when the updates are small and the last is much the
//! smallest, which shows that Newton's method converges fast to the root nearest the prediction. The
//! next step is a share of the distance to the nearest singularity, and that share adapts.

use super::newton::Newton;
use super::number::{Complex, Lanes, Numbers};
use super::path::{End, Path};
use super::points::FLOOR;
use super::predictor::Predictor;
use super::settings::Settings;
use super::system::{Layout, System};
use crate::lane::{Isa, Lane, MAX_WIDTH, Mask, Task, set_bits};
use crate::program::Number;
use crate::solver::PathStatus;

/// The first step's share of the distance to the nearest singularity.
const FIRST_SHARE: f64 = 0.3;
/// Bounds on the factor by which one step changes that share.
const SHARE_CHANGE: [f64; 2] = [0.3, 1.5];
/// Steps aim to use this much of their allowance. More would have too many rejected.
const AIM: f64 = 0.1;
/// The largest share. A Padé approximant can pass a pole, but not by much.
const MAX_SHARE: f64 = 1.5;
/// A path that stalls with less than this share of its segment to go has a singular end.
const END_ZONE: f64 = 1e-6;
/// Nearer to the end than this, the parameters are the target's to rounding.
const NEAREST: f64 = 1e-15;
/// A path is at infinity once an unknown passes this many units.
const INFINITE: f64 = 1e30;
/// A path that stalls in the end zone with an unknown past this many units is on its way to infinity.
const LARGE: f64 = 1e5;
/// So is one whose largest unknown grows like `remaining` to the minus this, or faster. Such a path can
/// stall while still small. Towards a finite root the power tends to zero.
const ESCAPING: f64 = 0.08;
/// Corrections stop early once an update is this share of the noise.
const SETTLED: f64 = 0.01;
/// Extra corrections of an end point before it counts as singular.
const END_CORRECTIONS: u32 = 3;

/// Gives the next path, or `None` when there are no more.
pub type Source<'s, 'p> = &'s mut dyn FnMut() -> Option<Path<'p>>;
/// Takes a path's number and end, and says whether to go on.
pub type Sink<'s> = &'s mut dyn FnMut(usize, End) -> bool;

/// Tracks paths on this thread until `source` has no more or `sink` says to stop. A path's end does
/// not depend on the other paths.
pub fn track<'s>(
    system: &'s System,
    settings: Settings,
    isa: Isa,
    source: Source<'s, '_>,
    sink: Sink<'s>,
) {
    struct Tracking<'s, 'p>(&'s System, Settings, Isa, Source<'s, 'p>, Sink<'s>);
    impl Task for Tracking<'_, '_> {
        type Output = ();

        #[inline(always)]
        fn run<L: Lane>(self) {
            let Tracking(system, settings, isa, source, sink) = self;
            match settings.real {
                true => Tracker::<L, 1>::new(system, settings, isa).run(source, sink),
                false => Tracker::<L, 2>::new(system, settings, isa).run(source, sink),
            }
        }
    }
    isa.run(Tracking(system, settings, isa, source, sink));
}

#[derive(Clone, Copy, Default)]
struct Progress {
    id: usize,
    steps: u32,
    end_corrections: u32,
}

/// The squared sizes of the Newton updates of one step.
struct Updates<L> {
    largest: L,
    previous: L,
    last: L,
}

struct Tracker<'a, L: Lane, const D: usize> {
    settings: Settings,
    layout: Layout,
    newton: Newton<'a, L, D>,
    predictor: Predictor<L, D>,
    corrected: Numbers<L, D>,
    weights: Vec<L>,
    /// The square of each unit, and its inverse.
    squared_units: Vec<[f64; 2]>,
    remaining: L,
    step: L,
    share: L,
    progress: [Progress; MAX_WIDTH],
}

impl<'a, L: Lane, const D: usize> Tracker<'a, L, D> {
    #[inline(always)]
    fn new(system: &'a System, settings: Settings, isa: Isa) -> Self {
        let layout = system.layout;
        Self {
            settings,
            layout,
            newton: Newton::new(system, settings.arithmetic, isa),
            predictor: Predictor::new(layout.unknowns, settings.order),
            corrected: Numbers::zeros(layout.unknowns),
            weights: vec![L::one(); layout.unknowns],
            squared_units: system.metric.units.iter().map(|u| [u * u, (u * u).recip()]).collect(),
            remaining: L::one(),
            step: L::zero(),
            share: L::one(),
            progress: Default::default(),
        }
    }

    #[inline(always)]
    fn run(mut self, source: Source, sink: Sink) {
        let all = (1 << L::WIDTH) - 1;
        let (mut live, mut exhausted) = (0_u32, false);
        loop {
            for lane in set_bits(if exhausted { 0 } else { all & !live }) {
                let Some(path) = source() else {
                    exhausted = true;
                    break;
                };
                self.load(lane, path);
                live |= 1 << lane;
            }
            if live == 0 {
                return;
            }
            let (accepted, accurate) = self.advance(L::Mask::from_bits(live));
            for lane in set_bits(live) {
                let (accepted, accurate) = (accepted >> lane & 1 == 1, accurate >> lane & 1 == 1);
                let Some(end) = self.ending(lane, accepted, accurate) else { continue };
                live &= !(1 << lane);
                if !sink(self.progress[lane].id, end) {
                    return;
                }
            }
        }
    }

    /// Puts a path in a lane. Its first step has length zero, and only corrects and expands.
    #[inline(always)]
    fn load(&mut self, lane: usize, path: Path) {
        let (target, direction) = (self.layout.target().start, self.layout.direction().start);
        for (i, (&from, &to)) in path.from.iter().zip(path.to).enumerate() {
            self.newton.registers[target + i].set_lane(lane, to);
            self.newton.registers[direction + i].set_lane(lane, to - from);
        }
        self.predictor.reset(lane, path.start);
        self.remaining.lanes_mut()[lane] = path.remaining;
        self.step.lanes_mut()[lane] = 0.0;
        self.share.lanes_mut()[lane] = FIRST_SHARE / SHARE_CHANGE[1];
        self.progress[lane] = Progress { id: path.id, ..Progress::default() };
    }

    /// Tries one step in every lane. Gives the lanes that took it, and those whose point is accurate.
    #[inline(always)]
    fn advance(&mut self, live: L::Mask) -> (u32, u32) {
        let remaining = self.remaining - self.step;
        self.newton.registers[Layout::REMAINING] = Number::real(remaining);
        self.predictor.predict(self.step, &mut self.newton.registers[self.layout.coefficient(0)]);
        let Updates { largest, previous, last } = self.correct(live);
        let Self { layout, newton, predictor, corrected, weights, settings, .. } = self;

        // How much of its allowance the step used, squared.
        let allowed = (previous * L::splat(settings.contraction.powi(2)))
            .max(L::splat(settings.noise.powi(2)));
        let used = (largest * L::splat(settings.prediction.powi(-2))).max(last / allowed);
        let finite = last.finite();
        let accepted = finite & used.less(L::one());
        if (accepted & live).any() {
            newton.expand(settings.order);
            let higher = layout.coefficient(1).start..layout.coefficient(settings.order).end;
            predictor.fit(accepted, corrected, &newton.registers[higher], weights);
        }

        // The error grows with about the eighth power of the step.
        let change = (L::splat(AIM * AIM) / used).sqrt().sqrt().sqrt().sqrt();
        let change = change.max(L::splat(SHARE_CHANGE[0])).min(L::splat(SHARE_CHANGE[1]));
        let change = L::select(finite, change, L::splat(SHARE_CHANGE[0]));
        self.share = (self.share * change).min(L::splat(MAX_SHARE));
        self.remaining = L::select(accepted, remaining, self.remaining);
        let step = L::select(accepted, self.share * predictor.radius, self.step * change);
        self.step = L::select(step.less(self.remaining), step, self.remaining);
        (accepted.bits(), last.less(L::splat(settings.accuracy.powi(2))).bits())
    }

    /// Takes Newton steps from the predicted point. After two, a lane that has converged or failed stays
    /// where it is, and repeats its last step for as long as others go on.
    #[inline(always)]
    fn correct(&mut self, live: L::Mask) -> Updates<L> {
        let (point, settings) = (self.layout.coefficient(0), self.settings);
        let mut updates = Updates { largest: L::zero(), previous: L::zero(), last: L::zero() };
        let mut moving = live;
        self.weigh();
        for iteration in 0..settings.corrections {
            if iteration >= 2 {
                let unsettled = L::splat((SETTLED * settings.noise).powi(2)).less(updates.last);
                moving = moving
                    & unsettled
                    & updates.largest.less(L::splat(settings.prediction.powi(2)));
                if !moving.any() {
                    break;
                }
            }
            if iteration > 0 {
                for (value, &new) in
                    self.newton.registers[point.clone()].iter_mut().zip(&*self.corrected)
                {
                    *value = Number::choose(moving, new, *value);
                }
            }
            self.newton.update();
            let registers = &*self.newton.registers;
            let changes = registers[point.clone()].iter().zip(&registers[self.layout.right_side()]);
            let mut size = L::zero();
            for ((new, &weight), (&value, &update)) in
                self.corrected.iter_mut().zip(&self.weights).zip(changes)
            {
                *new = value.plus(update);
                size = update.norm_squared().fma(weight, size);
            }
            let previous = L::select(moving, updates.last, updates.previous);
            updates = Updates { largest: updates.largest.max(size), previous, last: size };
        }
        updates
    }

    /// Sets the weights of the squared unknowns, which make their changes relative to the predicted point.
    #[inline(always)]
    fn weigh(&mut self) {
        let point = &self.newton.registers[self.layout.coefficient(0)];
        let mut floor = L::splat(FLOOR[0]);
        for (value, &[_, inverse]) in point.iter().zip(&self.squared_units) {
            floor = floor.max(value.norm_squared() * L::splat(inverse));
        }
        floor = floor.min(L::splat(FLOOR[1]));
        for ((weight, value), &[unit, _]) in
            self.weights.iter_mut().zip(point).zip(&self.squared_units)
        {
            *weight = floor.fma(L::splat(unit), value.norm_squared()).recip();
        }
    }

    /// Counts a lane's step, and gives its end if it has reached one.
    #[inline(always)]
    fn ending(&mut self, lane: usize, accepted: bool, accurate: bool) -> Option<End> {
        let (remaining, step) = (self.remaining.lanes()[lane], self.step.lanes()[lane]);
        let progress = &mut self.progress[lane];
        progress.steps += 1;
        let converged = remaining == 0.0 && accepted && accurate;
        let stalled = if remaining == 0.0 {
            progress.end_corrections += 1;
            !accepted || progress.end_corrections > END_CORRECTIONS
        } else {
            step < self.settings.min_step * remaining
                || self.share.lanes()[lane] < self.settings.min_share
                || remaining < NEAREST
                || progress.steps >= self.settings.max_steps
        };
        if !converged && !stalled {
            return None;
        }
        let point = &self.predictor.series[..self.layout.unknowns];
        let point: Vec<Complex> = point.iter().map(|value| value.lane(lane)).collect();
        let size = |i: usize| (point[i] / self.newton.system.metric.units[i]).norm_sqr();
        let largest = (0..point.len()).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let exceeds = |bound: f64| size(largest) > bound * bound;
        let slope = self.predictor.series[point.len() + largest].lane(lane);
        let power = remaining * (slope / point[largest]).re;
        let status = match (converged, remaining < END_ZONE) {
            _ if exceeds(INFINITE) => PathStatus::Diverged,
            (true, _) => PathStatus::Converged,
            (_, true) if exceeds(LARGE) || power > ESCAPING => PathStatus::Diverged,
            (_, true) => PathStatus::Singular,
            (_, false) => PathStatus::Lost,
        };
        Some(End { status, point, remaining, steps: progress.steps })
    }
}
