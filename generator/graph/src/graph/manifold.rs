//! Unknowns of a kind, as scalar unknowns that equations hold to a manifold.
//!
//! A rotation is its nine entries, an angle its cosine and sine, and a direction its entries; these leave no
//! value out. A projective array is held to a hyperplane whose coefficients are no round numbers.

use minsolve_core::random::Rng;
use rustc_hash::FxHashMap;

use super::geometry::transposed;
use super::{Graph, Node, Op, Rational};

/// The manifold that an unknown or a fitted value lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    /// Any array of its shape.
    Free,
    /// A 3 by 3 rotation matrix.
    Rotation,
    /// Each entry is in radians, in (-pi, pi].
    Angle,
    /// A unit vector.
    Direction,
    /// An array up to scale, given with unit norm and its largest entry positive.
    Projective,
}

impl ValueKind {
    /// As a spec writes it.
    pub fn name(self) -> &'static str {
        match self {
            ValueKind::Free => "array",
            ValueKind::Rotation => "rotation",
            ValueKind::Angle => "angle",
            ValueKind::Direction => "direction",
            ValueKind::Projective => "projective",
        }
    }
}

/// Entries whose sizes differ by under one part in this many tie for the largest, and the first one wins.
/// Otherwise rounding would choose the sign of a skew matrix.
const TIE: i128 = 1_000_000_000;
/// The denominator of a weight in general position: a prime, so that round inputs do not cancel it.
const WEIGHT_UNIT: i128 = 1009;
/// The first constraints of a rotation say that its columns are orthonormal.
const GRAM_ENTRIES: usize = 6;

/// One unknown of a kind, or one entry of an array of angles.
#[derive(Clone, Debug, PartialEq)]
pub struct Manifold {
    pub name: String,
    pub kind: ValueKind,
    /// Its scalar unknowns.
    pub coordinates: Vec<Node>,
}

impl Manifold {
    /// The equations that hold the coordinates to the manifold. Those of a rotation generate its whole ideal.
    pub fn constraints(&self, graph: &mut Graph) -> Vec<Node> {
        let x = &self.coordinates[..];
        let values = match self.kind {
            ValueKind::Free => return Vec::new(),
            ValueKind::Rotation => return rotation_constraints(graph, x),
            ValueKind::Angle | ValueKind::Direction => x.to_vec(),
            ValueKind::Projective => graph.hyperplane(x.len()),
        };
        let total = graph.dot(x, &values);
        vec![graph.sub(total, Node::ONE)]
    }

    /// How many of those there are.
    pub fn constraint_len(&self) -> usize {
        if self.kind == ValueKind::Rotation {
            2 * GRAM_ENTRIES - 1 + self.coordinates.len()
        } else {
            1
        }
    }

    /// Independent constraints with the same solutions near any point of it.
    pub fn local_constraints(&self, graph: &mut Graph) -> Vec<Node> {
        let mut constraints = self.constraints(graph);
        constraints.truncate(GRAM_ENTRIES);
        constraints
    }

    /// Constraints with the same solutions, for numerical work: a rotation is orthogonal, with determinant 1.
    pub fn fewest_constraints(&self, graph: &mut Graph) -> Vec<Node> {
        let mut constraints = self.local_constraints(graph);
        if self.kind == ValueKind::Rotation {
            let determinant = graph.determinant(3, |row, col| self.coordinates[3 * row + col]);
            constraints.push(graph.sub(determinant, Node::ONE));
        }
        constraints
    }
}

fn rotation_constraints(graph: &mut Graph, matrix: &[Node]) -> Vec<Node> {
    let (transpose, mut constraints) = (transposed(matrix), Vec::new());
    for gram in [graph.times(&transpose, matrix), graph.times(matrix, &transpose)] {
        for (row, col) in (0..3).flat_map(|row| (row..3).map(move |col| (row, col))) {
            let identity = if row == col { Node::ONE } else { Node::ZERO };
            constraints.push(graph.sub(gram[3 * row + col], identity));
        }
    }
    // Both products have the same trace, so the last entry follows from the others.
    constraints.pop();
    let cofactors = graph.cofactors(matrix);
    constraints.extend(graph.difference(&cofactors, matrix));
    constraints
}

impl Graph {
    /// Fixed numbers in general position, of either sign and of a size between 1/4 and 1.
    pub fn general_weights(&mut self, count: usize, seed: u64) -> Vec<Node> {
        let mut rng = Rng::new(seed);
        let weight = |_| {
            let size = WEIGHT_UNIT - 1 - rng.below(3 * WEIGHT_UNIT as usize / 4) as i128;
            self.constant(Rational::new(if rng.below(2) == 0 { size } else { -size }, WEIGHT_UNIT))
        };
        (0..count).map(weight).collect()
    }

    /// The coefficients of the hyperplane that holds a projective array. The last is 1.
    pub fn hyperplane(&mut self, entries: usize) -> Vec<Node> {
        [self.general_weights(entries - 1, 0), vec![Node::ONE]].concat()
    }

    /// The multiple of a projective array that lies on its hyperplane.
    pub fn on_hyperplane(&mut self, entries: &[Node]) -> Vec<Node> {
        let weights = self.hyperplane(entries.len());
        let height = self.dot(entries, &weights);
        let inverse = self.recip(height);
        self.scaled(entries, inverse)
    }

    /// The multiple of a projective array that has unit norm and its largest entry positive.
    pub fn representative(&mut self, entries: &[Node]) -> Vec<Node> {
        let (mut highest, mut lowest) = (entries[0], entries[0]);
        for (index, &entry) in (1..).zip(&entries[1..]) {
            let weight = self.constant(Rational::new(TIE - index, TIE));
            let weighted = self.mul(entry, weight);
            (highest, lowest) = (self.max(highest, weighted), self.min(lowest, weighted));
        }
        let (lean, square) = (self.add(highest, lowest), self.dot(entries, entries));
        let length = self.sqrt(square);
        let inverse = self.recip(length);
        let opposite = self.neg(inverse);
        let factor = self.select(lean, inverse, opposite);
        self.scaled(entries, factor)
    }

    /// The degree of a polynomial in `variables`, if all its terms have the same.
    pub fn homogeneous_degree(&self, polynomial: Node, variables: &[Node]) -> Option<u32> {
        let mut degrees: FxHashMap<Node, u32> = FxHashMap::default();
        for node in self.reachable(&[polynomial], |node| !self.has_unknowns(node)) {
            let degree = match self.op(node) {
                _ if !self.has_unknowns(node) => 0,
                Op::Neg(a) => degrees[&a],
                Op::Mul(a, b) => degrees[&a].saturating_add(degrees[&b]),
                Op::Select(_, a, Node::ZERO) | Op::Select(_, Node::ZERO, a) => degrees[&a],
                Op::Add(a, b) | Op::Sub(a, b) | Op::Select(_, a, b) => {
                    Some(degrees[&a]).filter(|&degree| degree == degrees[&b])?
                }
                _ => variables.contains(&node).into(),
            };
            degrees.insert(node, degree);
        }
        Some(degrees[&polynomial])
    }
}
