//! Work on single end points: polishing, the spec's conditions, and symmetries.
//!
//! It is all scalar, so its results are the same on every machine. A value counts as zero at a point
//! when it is within its running error bound: what the errors of the point, the parameters and each
//! operation can make of it, to first order, in the expression as it is written.

use super::newton::{Arithmetic, Newton};
use super::number::{Complex, Lanes};
use super::points::{Metric, PointSet};
use super::system::System;
use crate::lane::{ComplexLane, Isa};
use crate::program::Tape;
use crate::root_rules::{IDENTICAL, ROUNDING};

/// An update this small leaves only rounding error.
const CONVERGED: f64 = 1e-14;
/// Enough for the linear convergence at a root of multiplicity 8.
const MAX_ITERATIONS: usize = 250;
/// An update that does not shrink by this much has reached the noise, or is not converging.
const SHRINK: f64 = 0.9;
/// No root is taken to be further off than this, however ill-conditioned it is.
const LARGEST_ERROR: f64 = 1e-7;
/// What [`ROUNDING`] is for an equation left out in squaring up. It holds only as far as the inputs are consistent,
/// and whatever computed those has rounded too.
const CONSISTENT: f64 = 1e-10;
/// A `nonzero` entry vanishes at a root that is this near to its zero set, or within the root's error.
const VANISHES: f64 = 1e-12;
/// The error of a polished root is taken to be at most this many times its estimate.
const ERROR_MARGIN: f64 = 10.0;
/// Inside the region of fast convergence of any root that can be tracked, and far above rounding.
const REGULAR_NUDGE: f64 = 1e-10;
/// The share of the error that a step may leave at a regular root. At a double root it leaves half.
const RETURN: f64 = 0.05;
/// The largest group that declared symmetries may generate.
pub const MAX_ORBIT: usize = 4096;

/// A value of [`System::check`].
#[derive(Clone, Copy)]
struct Bounded {
    size: f64,
    error: f64,
}

impl Bounded {
    fn is_zero(&self) -> bool {
        self.size <= self.error && self.error.is_finite()
    }
}

/// Examines points of a system at one value of its parameters.
pub struct Inspector<'a> {
    system: &'a System,
    metric: &'a Metric,
    parameters: Vec<Complex>,
    newton: Newton<'a, f64, 2>,
}

impl<'a> Inspector<'a> {
    /// For `system` at `parameters`.
    pub fn new(system: &'a System, parameters: &[Complex]) -> Self {
        let mut newton = Newton::new(system, Arithmetic::Pivoted, Isa::Scalar);
        store(&mut newton.registers[system.layout.target()], parameters);
        Self { system, metric: &system.metric, parameters: parameters.to_vec(), newton }
    }

    /// Improves `point` by Newton's method for as long as that helps. Gives an estimate of its relative
    /// error, which is infinite if there was no update.
    pub fn polish(&mut self, point: &mut [Complex]) -> f64 {
        let mut last = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            let update = self.update(point);
            let size = self.metric.length(update.iter().copied(), point);
            if size.is_nan() || size >= SHRINK * last {
                return if size.is_finite() { size } else { last };
            }
            point.iter_mut().zip(update).for_each(|(x, change)| *x += change);
            // The next update shrinks by at least as much as this one did.
            let next = if last.is_finite() { size * size / last } else { size };
            if next < CONVERGED {
                return next;
            }
            last = size;
        }
        last
    }

    /// Polishes `point`, and says whether it is a regular root: one to which Newton's method comes
    /// straight back. At a multiple root it comes back slowly, and on a curve of roots not at all.
    pub fn is_regular(&mut self, point: &mut [Complex]) -> bool {
        if self.polish(point) >= LARGEST_ERROR {
            return false;
        }
        let steps = self.sizes(point, REGULAR_NUDGE).into_iter().enumerate();
        let nudged: Vec<Complex> = steps.map(|(i, step)| point[i] + nudge(i) * step).collect();
        self.converges_to(&nudged, point)
    }

    /// Whether one Newton step from `near` goes nearly all the way to `root`.
    pub fn converges_to(&mut self, near: &[Complex], root: &[Complex]) -> bool {
        let before = near.iter().zip(root).map(|(a, b)| a - b);
        let after = before.clone().zip(self.update(near)).map(|(error, step)| error + step);
        self.metric.length(after, root) <= RETURN * self.metric.length(before, root) + CONVERGED
    }

    /// Whether two points that are near each other stand for one root. They do if, once polished, the
    /// point midway between them is a root too. That tells apart roots that cluster far from the origin.
    pub fn is_same_root(&mut self, a: &[Complex], b: &[Complex]) -> bool {
        if self.metric.distance(a, b) < IDENTICAL {
            return true;
        }
        let is_joined = |this: &Self, a: &[Complex], b: &[Complex]| {
            this.solves_tracked(&a.iter().zip(b).map(|(a, b)| (a + b) / 2.0).collect::<Vec<_>>())
        };
        if is_joined(self, a, b) {
            return true;
        }
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        let error = self.polish(&mut a).max(self.polish(&mut b));
        self.metric.distance(&a, &b) <= ERROR_MARGIN * error || is_joined(self, &a, &b)
    }

    /// The values of the spec's equations.
    pub fn residuals(&self, point: &[Complex]) -> Vec<Complex> {
        let results = self.run_check(point, &self.sizes(point, 0.0), 0.0);
        results[self.system.layout.checked_equations()].to_vec()
    }

    /// Whether `point` satisfies the tracked equations to their rounding error.
    pub fn solves_tracked(&self, point: &[Complex]) -> bool {
        let values = self.check(point, &self.sizes(point, ROUNDING), ROUNDING);
        values[..point.len()].iter().all(Bounded::is_zero)
    }

    /// Whether `root`, a root of the tracked equations, satisfies those left out in squaring up.
    pub fn solves_others(&mut self, root: &[Complex]) -> bool {
        let layout = self.system.layout;
        if layout.equations == layout.unknowns {
            return true;
        }
        // The root is as uncertain as the Jacobian's inverse makes the tracked equations' errors.
        let least = self.sizes(root, ROUNDING);
        let tracked = self.check(root, &least, ROUNDING);
        self.update(root);
        for (i, register) in self.newton.registers[layout.right_side()].iter_mut().enumerate() {
            register.set_lane(0, nudge(i) * tracked[i].error);
        }
        self.newton.substitute();
        let moved = self.newton.registers[layout.right_side()].iter().map(|x| x.lane(0).l1_norm());
        let errors = moved.zip(least).zip(self.sizes(root, LARGEST_ERROR));
        let errors: Vec<f64> = errors.map(|((own, least), most)| most.min(own + least)).collect();
        self.check(root, &errors, CONSISTENT)[layout.checked_equations()]
            .iter()
            .all(Bounded::is_zero)
    }

    /// The first of the spec's equations that `point` is clearly no root of, though it is not polished.
    pub fn failed_equation(&self, point: &[Complex]) -> Option<usize> {
        let values = self.check(point, &self.sizes(point, LARGEST_ERROR), LARGEST_ERROR);
        values[self.system.layout.checked_equations()].iter().position(|value| !value.is_zero())
    }

    /// Whether a `nonzero` entry vanishes at `point`, whose relative error is about `error`.
    pub fn is_excluded(&self, point: &[Complex], error: f64) -> bool {
        let layout = self.system.layout;
        let errors = self.sizes(point, (ERROR_MARGIN * error).clamp(VANISHES, LARGEST_ERROR));
        layout.nonzero > 0
            && self.check(point, &errors, ROUNDING)[layout.checked_equations().end..]
                .iter()
                .any(Bounded::is_zero)
    }

    /// The image of `point` under each declared symmetry.
    pub fn images(&self, point: &[Complex]) -> Vec<Vec<Complex>> {
        let values = run_complex(&self.system.symmetries, &[&self.parameters, point]);
        values.chunks(point.len()).map(<[Complex]>::to_vec).collect()
    }

    /// `point` and then its other finite images under the group that the symmetries generate, or
    /// just over [`MAX_ORBIT`] of them.
    pub fn orbit(&mut self, point: &[Complex]) -> Vec<Vec<Complex>> {
        if self.system.layout.symmetries == 0 {
            return vec![point.to_vec()];
        }
        let mut orbit = PointSet::new(self.metric);
        orbit.push(point.to_vec());
        let mut next = 0;
        while next < orbit.points().len() && orbit.points().len() <= MAX_ORBIT {
            for image in self.images(&orbit.points()[next]) {
                let finite = image.iter().all(|x| x.norm_sqr().is_finite());
                if finite && orbit.find(&image, |known| self.is_same_root(known, &image)).is_none()
                {
                    orbit.push(image);
                }
            }
            next += 1;
        }
        orbit.points().to_vec()
    }

    /// The Newton update of `point`.
    fn update(&mut self, point: &[Complex]) -> Vec<Complex> {
        let layout = self.system.layout;
        store(&mut self.newton.registers[layout.coefficient(0)], point);
        self.newton.update();
        self.newton.registers[layout.right_side()].iter().map(|value| value.lane(0)).collect()
    }

    /// The change of each unknown that is this `share` of its size.
    fn sizes(&self, point: &[Complex], share: f64) -> Vec<f64> {
        self.metric.squared_sizes(point).map(|size| share * size.sqrt()).collect()
    }

    /// The checked values at `point`, whose unknowns have these `errors`, when every other value has the
    /// relative error `rounding`.
    fn check(&self, point: &[Complex], errors: &[f64], rounding: f64) -> Vec<Bounded> {
        let results = self.run_check(point, errors, rounding);
        let (values, bounds) = results.split_at(results.len() / 2);
        let bounded = |(value, bound): (&Complex, &Complex)| Bounded {
            size: value.l1_norm(),
            error: bound.re,
        };
        values.iter().zip(bounds).map(bounded).collect()
    }

    fn run_check(&self, point: &[Complex], errors: &[f64], rounding: f64) -> Vec<Complex> {
        let errors: Vec<Complex> = errors.iter().chain([&rounding]).map(Complex::from).collect();
        run_complex(&self.system.check, &[&self.parameters, point, &errors])
    }
}

/// The outputs of `tape`, in real arithmetic if all its arguments are real.
fn run_complex(tape: &Tape, arguments: &[&[Complex]]) -> Vec<Complex> {
    let flat = arguments.iter().copied().flatten();
    if flat.clone().all(|x| x.im == 0.0) {
        let real: Vec<f64> = flat.map(|x| x.re).collect();
        return tape.evaluate(&[&real]).into_iter().map(Complex::from).collect();
    }
    let complex: Vec<ComplexLane> = flat.copied().map(ComplexLane).collect();
    tape.evaluate(&[&complex]).into_iter().map(|value| value.0).collect()
}

/// Entry `index` of a fixed direction in general position, with entries of size about one.
fn nudge(index: usize) -> Complex {
    let mut rng = crate::random::Rng::new(index as u64);
    Complex::new(0.5 + rng.uniform(), 4.0 * rng.uniform() - 2.0)
}

fn store(registers: &mut [[f64; 2]], values: &[Complex]) {
    registers.iter_mut().zip(values).for_each(|(register, &value)| register.set_lane(0, value));
}
