//! Sines, cosines and their inverses.
//!
//! An unknown angle, or the result of an inverse function, has a known cosine and sine. Whole multiples and
//! sums of such angles go by the addition theorems, so they are polynomial in those.

use super::Builder;
use super::array::Array;
use crate::error::Result;
use crate::graph::{Node, Turn};

/// The largest multiple of a known angle that is expanded; it is the degree of the result.
const MAX_MULTIPLE: u128 = 1024;

impl Builder<'_> {
    pub fn turn(&mut self, angle: Node) -> Turn {
        self.known_turn(angle).unwrap_or_else(|| self.graph.turn(angle))
    }

    /// The turn of an angle that is a right angle, or has known angles in it.
    fn known_turn(&mut self, angle: Node) -> Option<Turn> {
        if self.turns.is_empty() {
            return self.graph.right_angle(angle);
        }
        let sum = self.graph.combination(angle, |node| self.turns.contains_key(&node));
        let (known, others): (Vec<_>, Vec<_>) =
            sum.terms.into_iter().partition(|(node, weight)| {
                self.turns.contains_key(node)
                    && weight.is_integer()
                    && weight.numer().unsigned_abs() <= MAX_MULTIPLE
            });
        if known.is_empty() {
            return self.graph.right_angle(angle);
        }
        let mut rest = self.graph.constant(sum.constant);
        for (node, weight) in others {
            let weight = self.graph.constant(weight);
            rest = self.graph.dot(&[rest, node], &[Node::ONE, weight]);
        }
        let mut total = self.graph.turn(rest);
        for (node, weight) in known {
            let multiple = self.multiple(self.turns[&node], weight.to_integer());
            total = self.graph.compose(total, multiple);
        }
        Some(total)
    }

    fn multiple(&mut self, turn: Turn, times: i128) -> Turn {
        match times {
            0 => Turn::NONE,
            ..0 => {
                let sin = self.graph.neg(turn.sin);
                self.multiple(Turn { sin, ..turn }, -times)
            }
            _ => {
                let half = self.multiple(turn, times / 2);
                let even = self.graph.compose(half, half);
                if times % 2 == 1 { self.graph.compose(even, turn) } else { even }
            }
        }
    }

    pub fn tangent(&mut self, angle: Node) -> Node {
        match self.known_turn(angle).filter(|turn| turn.cos != Node::ZERO) {
            Some(Turn { cos, sin }) => self.graph.div(sin, cos),
            None => self.graph.tan(angle),
        }
    }

    /// The angle of an unknown turn.
    pub fn angle_of(&mut self, turn: Turn) -> Node {
        let angle = self.graph.angle(turn);
        self.remember(angle, turn)
    }

    fn remember(&mut self, angle: Node, turn: Turn) -> Node {
        if self.graph.as_constant(angle).is_none() {
            self.turns.insert(angle, turn);
        }
        angle
    }

    pub fn atan2(&mut self, y: Node, x: Node) -> Node {
        let square = self.graph.dot(&[x, y], &[x, y]);
        let radius = self.graph.sqrt(square);
        let angle = self.graph.polar_angle([x, y], radius);
        let turn = Turn { cos: self.graph.div(x, radius), sin: self.graph.div(y, radius) };
        self.remember(angle, turn)
    }

    pub fn acos(&mut self, cos: Node) -> Node {
        let sin = self.other_leg(cos);
        let angle = self.graph.polar_angle([cos, sin], Node::ONE);
        self.remember(angle, Turn { cos, sin })
    }

    pub fn asin(&mut self, sin: Node) -> Node {
        let cos = self.other_leg(sin);
        let angle = self.graph.polar_angle([cos, sin], Node::ONE);
        self.remember(angle, Turn { cos, sin })
    }

    /// `sqrt(1 - leg^2)`, in the form that does not cancel.
    fn other_leg(&mut self, leg: Node) -> Node {
        let (less, more) = (self.graph.sub(Node::ONE, leg), self.graph.add(Node::ONE, leg));
        let square = self.graph.mul(less, more);
        self.graph.sqrt(square)
    }

    /// By Rodrigues' formula where the turn is known, and otherwise from the Cayley vector: the unit axis
    /// times the tangent of half the angle.
    pub fn rotation(&mut self, axis: &Array, angle: Node) -> Result<Array> {
        let Some(Turn { cos, sin }) = self.known_turn(angle) else {
            let tangent = self.graph.half_tangent(angle);
            let [x, y, z] = self.normalize(axis)?.as_vector()?.map(|a| self.graph.mul(a, tangent));
            let scaled = self.quaternion([Node::ONE, x, y, z]);
            let scale = self.graph.dot(&[Node::ONE, tangent], &[Node::ONE, tangent]);
            return self.divide(&scaled, &scale.into());
        };
        let unit = self.normalize(axis)?.as_vector()?;
        let (graph, one) = (&mut self.graph, Node::ONE);
        let skew = graph.skew(unit);
        Array::matrix(3, 3, |r, c| {
            let along = graph.mul(unit[r], unit[c]);
            let across = graph.sub(if r == c { one } else { Node::ZERO }, along);
            graph.dot(&[along, across, skew[3 * r + c]], &[one, cos, sin])
        })
    }
}
