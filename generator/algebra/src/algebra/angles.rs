//! Tangents over a prime field that obey the addition theorem and have their exact values.
//!
//! The points of `c^2 + s^2 = 1` form a cyclic group of order `p + 1`, a multiple of 120. An angle is read as
//! a constant plus fixed multiples of other nodes. Multiples of 3 degrees go to the points of order 120, and
//! all else linearly to the subgroup whose order is prime to 30, where halving an angle is unambiguous.

use std::sync::{Mutex, PoisonError};

use minsolve_core::random::Rng;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, Zero};

use super::field::PrimeField;
use crate::graph::{Graph, Node, Op, PI, Rational};

/// The order of the points that have exact values.
const EXACT: u32 = 120;
/// A number that was typed has a smaller denominator than this, and one with pi in it a larger one.
const TYPED: i128 = 1 << 40;
/// In units of `PI / EXACT`, whose denominator has the factor 2^51, a typed number's numerator is a multiple of this.
const TYPED_UNITS: i128 = (1 << 51) / TYPED;

/// An angle, as far as its identities go.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    constant: Rational,
    /// The exponent of all that is not constant.
    varying: u64,
}

#[derive(Clone, Copy, PartialEq)]
struct Point {
    cos: u32,
    sin: u32,
}

/// The unit circle of a field.
#[derive(Clone, Copy)]
pub struct Circle {
    field: PrimeField,
    /// The point at 3 degrees.
    step: Point,
    /// A point whose order divides `order`.
    general: Point,
    order: u64,
}

impl Circle {
    /// Drawing one instance asks for it hundreds of times, so each prime's is only searched for once.
    pub fn new(field: PrimeField) -> Self {
        static KNOWN: Mutex<Vec<Circle>> = Mutex::new(Vec::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(circle) = known.iter().find(|circle| circle.field.prime() == field.prime()) {
            return *circle;
        }
        let circle = Self::search(field);
        known.push(circle);
        circle
    }

    fn search(field: PrimeField) -> Self {
        let (whole, mut order) = (u64::from(field.prime()) + 1, u64::from(field.prime()) + 1);
        while let Some(factor) = [2, 3, 5].into_iter().find(|&factor| order % factor == 0) {
            order /= factor;
        }
        let one = Point { cos: 1, sin: 0 };
        let (circle, mut rng) = (Self { field, step: one, general: one, order }, Rng::new(0));
        let general = circle.power(circle.random(&mut rng), whole / order);
        let mut steps = std::iter::repeat_with(|| {
            circle.power(circle.random(&mut rng), whole / u64::from(EXACT))
        });
        let step = steps.find(|&step| circle.has_real_values(step)).expect("the search has no end");
        Self { step, general, ..circle }
    }

    /// Whether the multiples of `step` at 30, 36, 45 and 90 degrees agree with the field's square roots.
    fn has_real_values(&self, step: Point) -> bool {
        let field = self.field;
        let at = |degrees: u64| self.power(step, degrees / 3);
        at(90).sin == 1
            && field.mul(2, at(30).sin) == 1
            && Some(field.mul(2, at(30).cos)) == field.sqrt(3)
            && Some(field.mul(2, at(45).cos)) == field.sqrt(2)
            && Some(field.sub(field.mul(4, at(36).cos), 1)) == field.sqrt(5)
    }

    fn random(&self, rng: &mut Rng) -> Point {
        let (field, tangent) = (self.field, self.field.random(rng));
        let scale = field.mul(2, field.recip(field.add(1, field.mul(tangent, tangent))));
        Point { cos: field.sub(scale, 1), sin: field.mul(scale, tangent) }
    }

    fn compose(&self, a: Point, b: Point) -> Point {
        let field = self.field;
        Point {
            cos: field.sub(field.mul(a.cos, b.cos), field.mul(a.sin, b.sin)),
            sin: field.dot(&[a.cos, a.sin], &[b.sin, b.cos]),
        }
    }

    fn power(&self, base: Point, exponent: u64) -> Point {
        if exponent == 0 {
            return Point { cos: 1, sin: 0 };
        }
        let even = self.power(self.compose(base, base), exponent / 2);
        if exponent % 2 == 1 { self.compose(even, base) } else { even }
    }

    /// A fraction modulo the order, if its denominator has an inverse there.
    fn residue(&self, value: Rational) -> Option<u64> {
        let order = i128::from(self.order);
        let (mut remainders, mut factors) = ((order, value.denom() % order), (0, 1));
        while remainders.1 != 0 {
            let quotient = remainders.0 / remainders.1;
            remainders = (remainders.1, remainders.0 % remainders.1);
            factors = (factors.1, factors.0 - quotient * factors.1);
        }
        (remainders.0 == 1).then(|| (value.numer() % order * factors.0).rem_euclid(order) as u64)
    }

    /// The phase of `angle`, from the `values` of the nodes under it. `input` gives that of an input, where
    /// more is known of it than its value.
    pub fn phase(
        &self,
        graph: &Graph,
        angle: Node,
        values: &[u32],
        input: &dyn Fn(usize) -> Option<Phase>,
    ) -> Option<Phase> {
        let sum = graph.combination(angle, |_| false);
        let mut total = Phase { constant: sum.constant, varying: 0 };
        for (node, weight) in sum.terms {
            let known =
                if let Op::Input(index) = graph.op(node) { input(index as usize) } else { None };
            let part = known.unwrap_or_else(|| self.hashed(values[node.index()]));
            total.constant = total.constant.checked_add(&part.constant.checked_mul(&weight)?)?;
            total.varying = (total.varying + part.varying * self.residue(weight)?) % self.order;
        }
        Some(total)
    }

    /// As good as random, but odd.
    fn hashed(&self, value: u32) -> Phase {
        let hash = |value: u32| Rng::new(value.into()).next_u64() % self.order;
        let varying = (hash(value) + self.order - hash(self.field.neg(value))) % self.order;
        Phase { constant: Rational::zero(), varying }
    }

    /// `None` where it is infinite, or the constant has no image.
    pub fn tangent(&self, Phase { constant, varying }: Phase) -> Option<u32> {
        let unit = PI / i128::from(EXACT);
        let units = constant.checked_div(&unit);
        let whole = units.filter(Rational::is_integer);
        let rest = |steps: i128| constant.checked_sub(&unit.checked_mul(&steps.into())?);
        let mut near = -4 * i128::from(EXACT)..4 * i128::from(EXACT);
        // Fractions are slow, and this is asked for every prime that is tried.
        let is_possible = |steps: i128| {
            units.is_none_or(|units| {
                units.numer().wrapping_sub(steps.wrapping_mul(*units.denom())) % TYPED_UNITS == 0
            })
        };
        let is_typed = |steps| rest(steps).is_some_and(|rest| *rest.denom() < TYPED);
        let typed = || near.find(|&steps| is_possible(steps) && is_typed(steps));
        let steps = whole.map(|steps| steps.to_integer()).or_else(typed).unwrap_or(0);
        let exact = self.power(self.step, steps.rem_euclid(EXACT.into()) as u64);
        let general = self.power(self.general, varying + self.residue(rest(steps)?)?);
        // This is the point of twice the angle.
        let Point { cos, sin } = self.compose(exact, general);
        let divisor = Some(self.field.add(1, cos)).filter(|&divisor| divisor != 0)?;
        Some(self.field.mul(sin, self.field.recip(divisor)))
    }
}
