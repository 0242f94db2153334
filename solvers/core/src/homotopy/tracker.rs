//! The path tracker: one path per lane, and a new one as soon as a lane's path ends.
//!
//! A step predicts with [`Predictor`], takes a few Newton steps, and expands the path at the new point
//! with the last one's factors. It is accepted when the updates are small and the last is much the
//! smallest, which shows that Newton's method converges fast to the root nearest the prediction. The
//! next step is a share of the distance to the nearest singularity, and that share adapts.

use super::newton::Newton;
use super::number::{Complex, Number, Numbers};
use super::points::FLOOR;
use super::predictor::Predictor;
use super::settings::Settings;
use super::system::{Layout, System};
use crate::lane::{Isa, Lane, MAX_WIDTH, Mask, Task, set_bits};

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
/// Extra corrections of an end point before it counts as singular.
const END_CORRECTIONS: u32 = 3;

/// How a path ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathStatus {
    /// At a regular root, real or not.
    Converged,
    /// At a root where a `nonzero` entry vanishes, or that fails an equation left out in squaring up.
    /// Only real roots are examined for that.
    Excluded,
    /// At the same root as another path, even after both were tracked again with more care.
    Duplicate,
    /// At the target, where the Jacobian is singular: a multiple root or a curve of roots.
    Singular,
    /// On its way to infinity.
    Diverged,
    /// Short of the target: the steps became too small or too many.
    Lost,
    /// Not followed to its end: the input was not finite, or the caller had accepted a root.
    Skipped,
}

/// A root of the system at `from`, to be carried along the segment to `to`.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    /// The caller's number for it.
    pub id: usize,
    /// The root.
    pub start: &'a [Complex],
    /// The parameters at the start.
    pub from: &'a [Complex],
    /// The parameters at the end.
    pub to: &'a [Complex],
    /// The share of the segment that is still to go from `start`.
    pub remaining: f64,
}

impl<'a> Path<'a> {
    /// The whole path of the root `start` at `from`.
    pub fn new(id: usize, start: &'a [Complex], from: &'a [Complex], to: &'a [Complex]) -> Self {
        Self { id, start, from, to, remaining: 1.0 }
    }

    /// What is left of the path from where it stopped.
    pub(super) fn resumed(&self, end: &'a End) -> Self {
        Self { start: &end.point, remaining: end.remaining, ..*self }
    }
}

/// Where and how a path ended.
#[derive(Clone, Debug)]
pub struct End {
    /// One of `Converged`, `Singular`, `Diverged` and `Lost`.
    pub status: PathStatus,
    /// The last accepted point.
    pub point: Vec<Complex>,
    /// The share of the segment that is left from there.
    pub remaining: f64,
    /// The steps taken, accepted or not.
    pub steps: u32,
}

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
    struct Tracking<'s, 'p>(&'s System, Settings, Source<'s, 'p>, Sink<'s>);
    impl Task for Tracking<'_, '_> {
        type Output = ();

        #[inline(always)]
        fn run<L: Lane>(self) {
            let Tracking(system, settings, source, sink) = self;
            match settings.real {
                true => Tracker::<L, 1>::new(system, settings).run(source, sink),
                false => Tracker::<L, 2>::new(system, settings).run(source, sink),
            }
        }
    }
    isa.run(Tracking(system, settings, source, sink));
}

#[derive(Clone, Copy, Default)]
struct Progress {
    id: usize,
    steps: u32,
    end_corrections: u32,
}

struct Tracker<'a, L: Lane, const D: usize> {
    settings: Settings,
    layout: Layout,
    newton: Newton<'a, L, D>,
    predictor: Predictor<L, D>,
    corrected: Numbers<L, D>,
    weights: Vec<L>,
    remaining: L,
    step: L,
    share: L,
    progress: [Progress; MAX_WIDTH],
}

impl<'a, L: Lane, const D: usize> Tracker<'a, L, D> {
    #[inline(always)]
    fn new(system: &'a System, settings: Settings) -> Self {
        let layout = system.layout;
        Self {
            settings,
            layout,
            newton: Newton::new(system, settings.arithmetic),
            predictor: Predictor::new(layout.unknowns),
            corrected: Numbers::zeros(layout.unknowns),
            weights: vec![L::one(); layout.unknowns],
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
            let (accepted, accurate) = self.advance();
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
    fn advance(&mut self) -> (u32, u32) {
        let Self { layout, newton, predictor, corrected, weights, settings, .. } = self;
        let remaining = self.remaining - self.step;
        newton.registers[Layout::REMAINING] = Number::real(remaining);
        predictor.predict(self.step, &mut newton.registers[layout.coefficient(0)]);

        // The squared sizes of the largest, the last but one and the last update.
        let (mut largest, mut previous, mut last) = (L::zero(), L::zero(), L::zero());
        for iteration in 0..settings.corrections {
            if iteration > 0 {
                newton.registers[layout.coefficient(0)].copy_from_slice(corrected);
            }
            newton.update();
            let point = &newton.registers[layout.coefficient(0)];
            let update = &newton.registers[layout.right_side()];
            if iteration == 0 {
                let units = &*newton.system.metric.units;
                let mut floor = L::splat(FLOOR[0]);
                for (value, unit) in point.iter().zip(units) {
                    floor = floor.max(value.norm_squared() * L::splat((unit * unit).recip()));
                }
                floor = floor.min(L::splat(FLOOR[1]));
                for ((weight, value), unit) in weights.iter_mut().zip(point).zip(units) {
                    *weight = floor.fma(L::splat(unit * unit), value.norm_squared()).recip();
                }
            }
            (previous, last) = (last, L::zero());
            for i in 0..layout.unknowns {
                corrected[i] = point[i].plus(update[i]);
                last = update[i].norm_squared().fma(weights[i], last);
            }
            largest = largest.max(last);
        }
        newton.expand();

        // How much of its allowance the step used, squared.
        let allowed = (previous * L::splat(settings.contraction.powi(2)))
            .max(L::splat(settings.noise.powi(2)));
        let used = (largest * L::splat(settings.prediction.powi(-2))).max(last / allowed);
        let finite = last.finite();
        let accepted = finite & used.less(L::one());
        let higher = layout.coefficient(1).start..layout.right_side().start;
        predictor.fit(accepted, corrected, &newton.registers[higher], weights);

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
