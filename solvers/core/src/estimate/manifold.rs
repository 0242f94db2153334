//! The set of valid models: a product of rotations, spheres and flat spaces, cut by the spec's equations.
//!
//! A step has three parameters for a rotation, `R -> exp(skew(w)) R` to first order, and one for each entry
//! of any other value. It keeps to the tangent space, which is orthogonal to the gradients of the unit
//! norms and of the equations. Newton's method then leads back onto the equations.
//!
//! The translation of a pose turns with its rotation, `t -> exp(skew(w)) t`. So a step turns the camera about its own centre
//! and not about the origin, which in map coordinates is millions of times further away than the scene.
//!
//! Parameters may differ in size by many orders, as a fundamental matrix's do in pixels. So lengths and
//! right angles are taken after dividing each parameter by its *unit*, which the caller gives.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, Matrix3, Vector3};

use crate::flat::Flat;
use crate::linear::{dot, scale, subtract_multiple};
use crate::program::Tape;

/// A gradient that is this small beside its full length, once the others are taken out, repeats them.
const REDUNDANT: f64 = 1e-7;
/// Off the manifold, gradients that would be redundant on it differ by about the distance to it. They
/// count as redundant up to this multiple of that.
const REDUNDANT_PER_DISTANCE: f64 = 10.0;
/// Newton's method is done once its correction is this share of the first, and gives up after so many.
const NEWTON_REDUCTION: f64 = 1e-10;
const NEWTON_STEPS: usize = 12;
/// A model that is at most this far from its equations, relative to its size, satisfies them.
const SATISFIED: f64 = 1e-9;
/// A matrix whose Gram matrix is further than this from the identity is no rounded rotation.
const ROTATION_SLACK: f64 = 0.1;

/// Where a fitted value lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Anywhere.
    Free,
    /// It is a rotation matrix, or several in a row.
    Rotation,
    /// Each entry is in (-pi, pi].
    Angle,
    /// On the unit sphere.
    Direction,
    /// On the unit sphere, with its largest entry positive.
    Projective,
}

/// One fitted value.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// Where it lies.
    pub kind: Kind,
    /// Its entries.
    pub len: usize,
    /// For the `t` of `R X + t`, the place of that rotation among the parts.
    pub turned_by: Option<usize>,
    /// Where they start in the fields that callers get.
    pub in_report: usize,
}

impl Part {
    /// Its share of a step.
    pub fn parameters(&self) -> usize {
        if self.kind == Kind::Rotation { self.len / 3 } else { self.len }
    }

    /// Puts `values` exactly on its kind, if they are near enough.
    fn normalise(&self, values: &mut [f64]) -> bool {
        match self.kind {
            Kind::Free => {}
            Kind::Rotation => return values.chunks_mut(9).all(orthonormalise),
            Kind::Angle => {
                let outside = values.iter_mut().filter(|angle| **angle > PI || **angle <= -PI);
                outside.for_each(|angle| *angle = PI - (PI - *angle).rem_euclid(TAU));
            }
            Kind::Direction => scale(values, dot(values, values).sqrt().recip()),
            Kind::Projective => {
                let largest =
                    values.iter().fold(0.0, |a: f64, &b| if b.abs() > a.abs() { b } else { a });
                scale(values, dot(values, values).sqrt().recip().copysign(largest));
            }
        }
        values.iter().all(|value| value.is_finite())
    }
}

/// The Newton-Schulz iteration, which converges to the nearest rotation.
fn orthonormalise(entries: &mut [f64]) -> bool {
    let mut matrix = Matrix3::<f64>::read(entries);
    for _ in 0..NEWTON_STEPS {
        let excess = matrix.tr_mul(&matrix) - Matrix3::identity();
        let size = excess.norm();
        if size.is_nan() || size > ROTATION_SLACK {
            return false;
        }
        matrix -= matrix * excess * 0.5;
        if size * size < f64::EPSILON {
            break;
        }
    }
    matrix.write(entries);
    matrix.row(0).cross(&matrix.row(1)).dot(&matrix.row(2)) > 0.0
}

/// A linear condition on a step: `gradient . step + value = 0`.
#[derive(Clone, Debug)]
pub struct Normal {
    pub gradient: Vec<f64>,
    value: f64,
}

impl Normal {
    fn length(&self) -> f64 {
        dot(&self.gradient, &self.gradient).sqrt()
    }

    fn divide(&mut self, divisor: f64) {
        scale(&mut self.gradient, divisor.recip());
        self.value /= divisor;
    }

    /// Takes out the part along `unit`.
    fn reject(&mut self, unit: &Normal) {
        let along = dot(&self.gradient, &unit.gradient);
        subtract_multiple(&mut self.gradient, along, &unit.gradient);
        self.value -= along * unit.value;
    }
}

#[derive(Clone, Copy)]
pub struct Manifold<'a> {
    pub parts: &'a [Part],
    pub equations: &'a Tape,
    pub shared: &'a [f64],
}

impl Manifold<'_> {
    pub fn parameters(&self) -> usize {
        self.parts.iter().map(Part::parameters).sum()
    }

    /// The kind of each parameter.
    pub fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.parts.iter().flat_map(|part| std::iter::repeat_n(part.kind, part.parameters()))
    }

    fn first_parameter(&self, part: usize) -> usize {
        self.parts[..part].iter().map(Part::parameters).sum()
    }

    /// From the covariance of a step at `model` to that of its values, in which a translation stays as a rotation turns.
    pub fn covariance_of_values(
        &self,
        model: &[f64],
        mut covariance: DMatrix<f64>,
    ) -> DMatrix<f64> {
        let mut start = 0;
        for (index, part) in self.parts.iter().enumerate() {
            if let Some(rotation) = part.turned_by {
                let mut change = DMatrix::identity(covariance.nrows(), covariance.nrows());
                change
                    .fixed_view_mut::<3, 3>(
                        self.first_parameter(index),
                        self.first_parameter(rotation),
                    )
                    .copy_from(&-Vector3::<f64>::read(&model[start..]).cross_matrix());
                let size = change.nrows();
                let entry = |r: usize, c: usize| {
                    let term = |at: usize| {
                        change[(r, at / size)]
                            * covariance[(at / size, at % size)]
                            * change[(c, at % size)]
                    };
                    (0..size * size).map(term).sum()
                };
                covariance = DMatrix::from_fn(size, size, |r, c| entry(r.min(c), r.max(c)));
            }
            start += part.len;
        }
        covariance
    }

    /// The valid model next to `model`, if there is one.
    pub fn nearest(&self, model: &[f64]) -> Option<Vec<f64>> {
        let size = self.parameters();
        self.retract(model, &vec![0.0; size], &vec![1.0; size])
    }

    /// The valid model that `step`, which is in `units`, leads to.
    pub fn retract(&self, model: &[f64], step: &[f64], units: &[f64]) -> Option<Vec<f64>> {
        let mut model = self.advance(model, step, units)?;
        if self.equations.outputs.is_empty() {
            return Some(model);
        }
        let (mut first, mut last) = (None, f64::INFINITY);
        for _ in 0..NEWTON_STEPS {
            let mut correction = vec![0.0; step.len()];
            for normal in self.normals(&model, units) {
                subtract_multiple(&mut correction, normal.value, &normal.gradient);
            }
            let length = dot(&correction, &correction).sqrt();
            if length <= NEWTON_REDUCTION * *first.get_or_insert(length) || length >= last {
                break;
            }
            (model, last) = (self.advance(&model, &correction, units)?, length);
        }
        let slack = SATISFIED * dot(&model, &model).sqrt();
        let satisfied = |normal: &Normal| normal.value.abs() <= slack;
        self.equation_normals(&model).iter().all(satisfied).then_some(model)
    }

    /// Heeds the kinds, but not the equations.
    fn advance(&self, model: &[f64], step: &[f64], units: &[f64]) -> Option<Vec<f64>> {
        let mut moved = model.to_vec();
        let mut changes = step.iter().zip(units).map(|(step, unit)| step * unit);
        let mut rest = &mut moved[..];
        for part in self.parts {
            let values = crate::lane::split_off(&mut rest, part.len);
            if let Some(at) = part.turned_by.map(|rotation| self.first_parameter(rotation)) {
                let turn = Vector3::from_fn(|axis, _| step[at + axis] * units[at + axis]);
                (cayley(turn * 0.5) * Vector3::<f64>::read(values)).write(values);
            }
            if part.kind == Kind::Rotation {
                for entries in values.chunks_mut(9) {
                    let turn = Vector3::from_fn(|_, _| changes.next().unwrap_or_default());
                    (cayley(turn * 0.5) * Matrix3::<f64>::read(entries)).write(entries);
                }
            } else {
                values.iter_mut().zip(&mut changes).for_each(|(value, change)| *value += change);
            }
            part.normalise(values).then_some(())?;
        }
        Some(moved)
    }

    /// An orthonormal basis, in `units`, of the directions that leave the manifold.
    pub fn normals(&self, model: &[f64], units: &[f64]) -> Vec<Normal> {
        let mut basis = self.independent_normals(model);
        for index in 0..basis.len() {
            let (done, rest) = basis.split_at_mut(index);
            let normal = &mut rest[0];
            normal.gradient.iter_mut().zip(units).for_each(|(entry, unit)| *entry *= unit);
            // Twice, as the units can make gradients nearly parallel.
            done.iter().chain(&*done).for_each(|unit| normal.reject(unit));
            normal.divide(normal.length());
        }
        basis
    }

    /// Gram-Schmidt with pivoting, which leaves out redundant equations.
    fn independent_normals(&self, model: &[f64]) -> Vec<Normal> {
        let mut basis = self.sphere_normals(model);
        let mut rest = self.equation_normals(model);
        let distance = rest.iter().fold(0.0, |most: f64, normal| most.max(normal.value.abs()));
        basis.iter().for_each(|unit| rest.iter_mut().for_each(|normal| normal.reject(unit)));
        let distance = distance / dot(model, model).sqrt();
        let mut least = REDUNDANT;
        while let Some(longest) =
            (0..rest.len()).max_by(|&a, &b| rest[a].length().total_cmp(&rest[b].length()))
            && rest[longest].length() > least
        {
            let mut unit = rest.swap_remove(longest);
            unit.divide(unit.length());
            rest.iter_mut().for_each(|normal| normal.reject(&unit));
            basis.push(unit);
            least = REDUNDANT.max(REDUNDANT_PER_DISTANCE * distance);
        }
        basis
    }

    fn sphere_normals(&self, model: &[f64]) -> Vec<Normal> {
        let (mut normals, mut entry, mut parameter) = (Vec::new(), 0, 0);
        for part in self.parts {
            if matches!(part.kind, Kind::Direction | Kind::Projective) {
                let mut gradient = vec![0.0; self.parameters()];
                gradient[parameter..][..part.len].copy_from_slice(&model[entry..][..part.len]);
                normals.push(Normal { gradient, value: 0.0 });
            }
            entry += part.len;
            parameter += part.parameters();
        }
        normals
    }

    /// Each is divided by the length of its full gradient, so that its value is a distance.
    fn equation_normals(&self, model: &[f64]) -> Vec<Normal> {
        let (size, values) = (self.parameters(), self.equations.evaluate(&[self.shared, model]));
        let rows = values.chunks_exact(size + 2);
        let steepest = rows.clone().fold(0.0, |most: f64, row| most.max(row[size + 1])).sqrt();
        let normal = |row: &[f64]| {
            let mut normal = Normal { gradient: row[..size].to_vec(), value: row[size] };
            normal.divide(row[size + 1].sqrt().max(REDUNDANT * steepest).max(f64::MIN_POSITIVE));
            normal
        };
        rows.map(normal).collect()
    }
}

/// The rotation about `v` by twice the arctangent of its length.
fn cayley(v: Vector3<f64>) -> Matrix3<f64> {
    let skew = v.cross_matrix();
    Matrix3::identity() + (skew + skew * skew) * (2.0 / (1.0 + v.norm_squared()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normalised(kind: Kind, mut values: Vec<f64>) -> Option<Vec<f64>> {
        let part = Part { kind, len: values.len(), turned_by: None, in_report: 0 };
        part.normalise(&mut values).then_some(values)
    }

    #[test]
    fn values_are_put_on_their_kinds_or_refused() {
        assert_eq!(normalised(Kind::Projective, vec![0.0, -4.0]), Some(vec![0.0, 1.0]));
        assert_eq!(normalised(Kind::Direction, vec![0.0, -4.0]), Some(vec![0.0, -1.0]));
        assert_eq!(normalised(Kind::Direction, vec![0.0, 0.0]), None);
        assert_eq!(normalised(Kind::Angle, vec![-PI, 0.5]), Some(vec![PI, 0.5]));
        let rounded = vec![0.71, -0.71, 0.0, 0.71, 0.71, 0.0, 0.0, 0.0, 1.0];
        assert!((normalised(Kind::Rotation, rounded).unwrap()[0] - 0.5_f64.sqrt()).abs() < 1e-15);
        let mirror = vec![1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -1.0];
        assert_eq!(normalised(Kind::Rotation, mirror), None);
    }
}
