//! Random points, over a prime field, that lie on the manifolds and satisfy the equations that have no inputs.

use minsolve_core::random::Rng;

use super::derived::Derived;
use super::probe::degree_in;
use crate::algebra::{Matrix, PrimeField, Terms};
use crate::graph::ValueKind;

/// A point is drawn again if a quadric has no root for it, as is so for half of them.
const TRIES: usize = 200;

pub struct Variety {
    field: PrimeField,
    unknowns: usize,
    manifolds: Vec<(ValueKind, Vec<usize>)>,
    free: Vec<usize>,
    /// Those that are linear in the free unknowns, and then quadrics.
    equations: [Vec<Terms>; 2],
    rng: Rng,
}

impl Variety {
    /// A projective array gets unit length.
    pub fn new(derived: &Derived, field: PrimeField, equations: Vec<Terms>) -> Self {
        let free = derived.free_unknowns();
        let is_linear = |terms: &Terms| terms.iter().all(|term| degree_in(&term.0, &free) <= 1);
        let equations = equations.into_iter().partition(is_linear).into();
        let manifolds = derived.problem.manifolds.iter().map(|m| (m.kind, derived.indices(m)));
        let (unknowns, manifolds) = (derived.unknown_len(), manifolds.collect());
        Self { field, unknowns, manifolds, free, equations, rng: Rng::new(0) }
    }

    /// `None` if the equations are too entangled to be satisfied one after another.
    pub fn point(&mut self) -> Option<Vec<u32>> {
        (0..TRIES).find_map(|_| {
            let mut point = self.on_manifolds();
            self.satisfy(&mut point).map(|()| point)
        })
    }

    /// A point that need not satisfy the equations.
    pub fn on_manifolds(&mut self) -> Vec<u32> {
        let (field, mut point) = (self.field, self.random(self.unknowns));
        for (kind, indices) in self.manifolds.clone() {
            let coordinates = if kind == ValueKind::Rotation {
                // Two reflections make a rotation.
                let normals = [self.unit_vector(3), self.unit_vector(3)];
                let row =
                    |axis| normals.iter().fold(axis_of(3, axis), |x, n| reflected(field, x, n));
                (0..3).flat_map(row).collect()
            } else {
                self.unit_vector(indices.len())
            };
            indices.into_iter().zip(coordinates).for_each(|(index, value)| point[index] = value);
        }
        point
    }

    fn random(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.field.random(&mut self.rng)).collect()
    }

    fn unit_vector(&mut self, size: usize) -> Vec<u32> {
        reflected(self.field, axis_of(size, 0), &self.random(size))
    }

    /// Moves the free unknowns along one line for each equation, in a direction that keeps the earlier ones.
    fn satisfy(&mut self, point: &mut [u32]) -> Option<()> {
        let (field, [linear, quadrics]) = (self.field, &self.equations);
        let mut held: Vec<u32> = Vec::new();
        for (number, terms) in linear.iter().chain(quadrics).enumerate() {
            let at = |point: &[u32], direction: &[u32], step: u32| {
                let mut moved = point.to_vec();
                for (&index, &change) in self.free.iter().zip(direction) {
                    moved[index] = field.add(moved[index], field.mul(step, change));
                }
                (value(field, terms, &moved), moved)
            };
            let count = self.free.len();
            let open = Matrix::new(held.len() / count.max(1), count, held.clone()).nullspace(field);
            let weights: Vec<u32> = (0..open.rows()).map(|_| field.random(&mut self.rng)).collect();
            let direction = open.combine(field, &weights);
            let [behind, here, ahead] =
                [field.neg(1), 0, 1].map(|step| at(point, &direction, step).0);
            let (height, moved) =
                at(point, &direction, root_of_parabola(field, [behind, here, ahead])?);
            (height == 0).then(|| point.copy_from_slice(&moved))?;
            for axis in 0..count {
                if number < linear.len() {
                    held.push(at(point, &axis_of(count, axis), 1).0);
                } else if terms.iter().any(|term| term.0[self.free[axis]] > 0) {
                    held.extend(axis_of(count, axis));
                }
            }
        }
        Some(())
    }
}

/// The value of a polynomial.
pub fn value(field: PrimeField, terms: &[(Vec<u16>, u32)], point: &[u32]) -> u32 {
    terms.iter().fold(0, |total, (exponents, coefficient)| {
        let factors = exponents.iter().zip(point).filter(|pair| *pair.0 > 0);
        let term =
            factors.fold(*coefficient, |term, (&e, &x)| field.mul(term, field.pow(x, e.into())));
        field.add(total, term)
    })
}

/// A root of the parabola, or the line, with these values at -1, 0 and 1.
fn root_of_parabola(field: PrimeField, [behind, here, ahead]: [u32; 3]) -> Option<u32> {
    let curvature = field.sub(field.add(behind, ahead), field.mul(2, here));
    let slope = field.mul(field.sub(ahead, behind), field.recip(2));
    if curvature == 0 {
        return Some(field.mul(field.neg(here), field.recip(slope)));
    }
    let radicand = field.sub(field.mul(slope, slope), field.mul(2, field.mul(curvature, here)));
    Some(field.mul(field.sub(field.sqrt(radicand)?, slope), field.recip(curvature)))
}

fn axis_of(size: usize, axis: usize) -> Vec<u32> {
    (0..size).map(|index| u32::from(index == axis)).collect()
}

/// `vector` in the mirror with this `normal`.
fn reflected(field: PrimeField, mut vector: Vec<u32>, normal: &[u32]) -> Vec<u32> {
    let share = field.mul(field.dot(&vector, normal), field.recip(field.dot(normal, normal)));
    field.subtract_multiple(&mut vector, field.mul(2, share), normal);
    vector
}
