//! Lattice points of Minkowski sums of Newton polytopes.
//!
//! A polytope is kept as its height in each of a fixed set of directions, and the height of a sum is the sum of the
//! heights. A facet whose normal is not among them is cut off too far out, which only costs rows that are pruned later.

use rustc_hash::FxHashSet;

use crate::action::formulation::monomial::Monomial;

/// There are at most this many directions: all whose entries are from -1 to 1 in six variables, or from -2 to 2 in four.
const MOST_DIRECTIONS: usize = 729;
pub const MOST_VARIABLES: usize = 6;

/// A polytope with one of its lattice points.
#[derive(Clone)]
pub struct Polytope {
    heights: Vec<i32>,
    member: Monomial,
}

impl Polytope {
    pub fn plus(&self, other: &Self) -> Self {
        let heights = self.heights.iter().zip(&other.heights).map(|(a, b)| a + b).collect();
        Self { heights, member: self.member * other.member }
    }

    pub fn has_shape_of(&self, other: &Self) -> bool {
        self.heights == other.heights
    }
}

/// The exponents of monomials in some number of variables.
pub struct Lattice {
    variables: usize,
    directions: Vec<Monomial>,
}

impl Lattice {
    pub fn new(variables: usize) -> Self {
        let reach: usize = if 5_usize.pow(variables as u32) <= MOST_DIRECTIONS { 2 } else { 1 };
        let side = 2 * reach + 1;
        let direction = |number: usize| {
            Monomial::new(
                (0..variables as u32)
                    .map(|place| (number / side.pow(place) % side) as i16 - reach as i16),
            )
        };
        Self { variables, directions: (0..side.pow(variables as u32)).map(direction).collect() }
    }

    /// The work of testing one point.
    pub fn work(&self) -> usize {
        self.directions.len() * self.variables
    }

    fn dot(&self, a: &Monomial, b: &Monomial) -> i32 {
        (0..self.variables).map(|v| i32::from(a.exponents()[v]) * i32::from(b.exponents()[v])).sum()
    }

    /// The convex hull of some points, which are not none.
    pub fn hull(&self, points: &[Monomial]) -> Polytope {
        let height =
            |direction| points.iter().map(|point| self.dot(direction, point)).max().unwrap_or(0);
        Polytope { heights: self.directions.iter().map(height).collect(), member: points[0] }
    }

    /// The points of a polytope that steps along the axes and their differences reach, unless there are over `most`.
    pub fn points(&self, polytope: &Polytope, most: usize) -> Option<Vec<Monomial>> {
        let ends: Vec<Monomial> =
            (0..self.variables).map(Monomial::variable).chain([Monomial::ONE]).collect();
        let (mut points, mut seen) =
            (vec![polytope.member], FxHashSet::from_iter([polytope.member.key()]));
        for index in 0..most {
            let Some(&point) = points.get(index) else { return Some(points) };
            for next in ends.iter().flat_map(|&to| ends.iter().map(move |&from| point * to / from))
            {
                let mut sides = self.directions.iter().zip(&polytope.heights);
                if seen.insert(next.key())
                    && sides.all(|(direction, &height)| self.dot(direction, &next) <= height)
                {
                    points.push(next);
                }
            }
        }
        None
    }

    /// Those of its `points` that a polytope keeps when it moves by a small multiple of `towards`.
    pub fn displaced(
        &self,
        polytope: &Polytope,
        points: &[Monomial],
        towards: &Monomial,
    ) -> Vec<Monomial> {
        let sides = self.directions.iter().zip(&polytope.heights);
        let receding: Vec<_> =
            sides.filter(|(direction, _)| self.dot(direction, towards) < 0).collect();
        let stays = |point: &Monomial| {
            receding.iter().all(|&(direction, &height)| self.dot(direction, point) < height)
        };
        points.iter().copied().filter(stays).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_have_the_points_that_counting_gives() {
        let lattice = Lattice::new(2);
        let hull = |points: &[[i16; 2]]| {
            lattice.hull(&points.iter().map(|&p| Monomial::new(p)).collect::<Vec<_>>())
        };
        let (triangle, square) =
            (hull(&[[0, 0], [2, 0], [0, 2]]), hull(&[[0, 0], [1, 0], [0, 1], [1, 1]]));
        let sum = triangle.plus(&square);
        // A square of four by four, less the three points of one corner.
        let points = lattice.points(&sum, 99).unwrap();
        assert_eq!(points.len(), 13);
        assert!(lattice.points(&sum, 12).is_none());
        // Moved up and to the right, it loses the seven on the axes.
        assert_eq!(lattice.displaced(&sum, &points, &Monomial::new([1, 1])).len(), 6);
    }
}
