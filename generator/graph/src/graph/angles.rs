//! Angles as nodes: their linear structure, sine and cosine, and the angle of a point.

use minsolve_core::lane::Function;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, Zero};
use rustc_hash::FxHashMap;

use super::{Graph, Node, Op, Rational};

/// The `f64` nearest to pi, as a fraction.
pub const PI: Rational = Rational::new_raw(884_279_719_003_555, 1 << 48);
/// An angle within one part in this many of -pi is a half turn that rounding has put on the wrong side.
const HALF_TURN_ROUNDING: i128 = 100_000_000_000;

/// The cosine and sine of an angle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub cos: Node,
    pub sin: Node,
}

impl Turn {
    pub const NONE: Turn = Turn { cos: Node::ONE, sin: Node::ZERO };
}

/// A constant plus fixed multiples of nodes.
#[derive(Clone, Debug)]
pub struct Combination {
    pub constant: Rational,
    pub terms: Vec<(Node, Rational)>,
}

impl Graph {
    /// Opens up the sums and constant multiples in `root`, but not the nodes for which `stop` holds.
    pub fn combination(&self, root: Node, stop: impl Fn(Node) -> bool) -> Combination {
        let whole = || Combination { constant: Rational::zero(), terms: vec![(root, 1.into())] };
        self.checked_combination(root, stop).unwrap_or_else(whole)
    }

    fn checked_combination(&self, root: Node, stop: impl Fn(Node) -> bool) -> Option<Combination> {
        let (one, minus_one) = (Rational::from(1), Rational::from(-1));
        let parts = |node: Node| match self.op(node) {
            _ if stop(node) => None,
            Op::Add(a, b) => Some(vec![(a, one), (b, one)]),
            Op::Sub(a, b) => Some(vec![(a, one), (b, minus_one)]),
            Op::Neg(a) => Some(vec![(a, minus_one)]),
            Op::Mul(a, b) => {
                let scaled = |factor, other| Some(vec![(other, self.as_constant(factor)?)]);
                scaled(a, b).or_else(|| scaled(b, a))
            }
            _ => None,
        };
        let mut weights: FxHashMap<Node, Rational> = [(root, one)].into_iter().collect();
        let mut found = Combination { constant: Rational::zero(), terms: Vec::new() };
        for node in self.reachable(&[root], |node| parts(node).is_none()).into_iter().rev() {
            let Some(weight) = weights.remove(&node).filter(|w| !w.is_zero()) else { continue };
            if let Some(value) = self.as_constant(node) {
                found.constant = found.constant.checked_add(&value.checked_mul(&weight)?)?;
            } else if let Some(parts) = parts(node) {
                for (part, factor) in parts {
                    let total = weights.entry(part).or_insert_with(Rational::zero);
                    *total = total.checked_add(&factor.checked_mul(&weight)?)?;
                }
            } else {
                found.terms.push((node, weight));
            }
        }
        Some(found)
    }

    /// The turn of a constant multiple of a right angle.
    pub fn right_angle(&mut self, angle: Node) -> Option<Turn> {
        let quarters = self.as_constant(angle)?.checked_div(&(PI / 2))?;
        let minus_one = self.integer(-1);
        let cosines = [Node::ONE, Node::ZERO, minus_one, Node::ZERO];
        let index = quarters.is_integer().then(|| quarters.to_integer().rem_euclid(4) as usize)?;
        Some(Turn { cos: cosines[index], sin: cosines[(index + 3) % 4] })
    }

    pub fn half_tangent(&mut self, angle: Node) -> Node {
        let two = self.integer(2);
        let half = self.div(angle, two);
        self.tan(half)
    }

    /// The turn whose half has this tangent.
    pub fn turn_of_half_tangent(&mut self, tangent: Node) -> Turn {
        let square = self.mul(tangent, tangent);
        let scale = self.add(Node::ONE, square);
        let (cos, sin) = (self.sub(Node::ONE, square), self.add(tangent, tangent));
        Turn { cos: self.div(cos, scale), sin: self.div(sin, scale) }
    }

    pub fn turn(&mut self, angle: Node) -> Turn {
        self.right_angle(angle).unwrap_or_else(|| {
            let tangent = self.half_tangent(angle);
            self.turn_of_half_tangent(tangent)
        })
    }

    /// The turn of the sum of two angles.
    pub fn compose(&mut self, a: Turn, b: Turn) -> Turn {
        let minus_sin = self.neg(b.sin);
        Turn {
            cos: self.dot(&[a.cos, a.sin], &[b.cos, minus_sin]),
            sin: self.dot(&[a.cos, a.sin], &[b.sin, b.cos]),
        }
    }

    /// The angle of the point `(x, y)`, whose distance from the origin is `radius`. It is twice the
    /// arctangent of `y / (radius + x)`, taken from the side on which that sum does not cancel.
    pub fn polar_angle(&mut self, [x, y]: [Node; 2], radius: Node) -> Node {
        let below = self.neg(y);
        self.angle_with_cut([x, y], radius, below)
    }

    /// The angle of a turn, in (-pi, pi].
    pub fn angle(&mut self, Turn { cos, sin }: Turn) -> Node {
        let margin = self.constant(Rational::new(-1, HALF_TURN_ROUNDING));
        let below = self.sub(margin, sin);
        let (angle, pi) = (self.angle_with_cut([cos, sin], Node::ONE, below), self.constant(PI));
        let excess = self.sub(angle, pi);
        self.select(excess, pi, angle)
    }

    /// On the left, the angle is near -pi where `below` is positive, and otherwise near pi.
    fn angle_with_cut(&mut self, [x, y]: [Node; 2], radius: Node, below: Node) -> Node {
        let (left, pi, minus_pi) = (self.neg(x), self.constant(PI), self.constant(-PI));
        let (reach, tiny) =
            (self.select(left, left, x), self.constant(Rational::new(1, i128::MAX)));
        let divisor = self.sum([radius, tiny, reach]);
        let tangent = self.div(y, divisor);
        let half = self.function(Function::Atan, tangent);
        let (angle, half_turn) = (self.add(half, half), self.select(below, minus_pi, pi));
        let mirrored = self.sub(half_turn, angle);
        self.select(left, mirrored, angle)
    }
}
