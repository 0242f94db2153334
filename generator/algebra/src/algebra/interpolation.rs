//! Polynomial relations among functions that are known by their values at random points.
//!
//! Monomials arrive one by one. One whose values are a combination of those of earlier ones gives a relation, which holds
//! everywhere if there are more points than monomials (Buchberger and Moeller, 1982).

use super::field::PrimeField;
use super::matrix::Span;
use crate::graph::Rational;

/// A fraction is recognised if its numerator and denominator are at most this. A thousandth of the field's elements are.
const SMALL: i64 = 1 << 10;

/// The exponents of each monomial, and its coefficient.
pub type Terms = Vec<(Vec<u16>, u32)>;

#[derive(Clone)]
pub struct Interpolation {
    field: PrimeField,
    points: usize,
    independent: Vec<Vec<u16>>,
    span: Span,
}

impl Interpolation {
    /// On the first `points`, which have to outnumber the independent monomials.
    pub fn new(field: PrimeField, points: usize) -> Self {
        Self { field, points, independent: Vec::new(), span: Span::new(field, points) }
    }

    /// The relation that a monomial has with earlier ones, if any. `functions` are the values of its variables at the points.
    pub fn add(&mut self, functions: &[Vec<u32>], exponents: Vec<u16>) -> Option<Terms> {
        let mut vector = vec![1; self.points];
        for (values, &exponent) in functions.iter().zip(&exponents) {
            for _ in 0..exponent {
                vector.iter_mut().zip(values).for_each(|(x, &y)| *x = self.field.mul(*x, y));
            }
        }
        vector.resize(self.points + self.independent.len(), 0);
        vector.push(1);
        let Some(reduced) = self.span.insert(vector) else {
            self.independent.push(exponents);
            return None;
        };
        let terms = self.independent.iter().chain([&exponents]).zip(&reduced[self.points..]);
        Some(terms.filter(|term| *term.1 != 0).map(|(e, &weight)| (e.clone(), weight)).collect())
    }
}

/// The monomials of one degree in some of `count` variables.
pub fn monomials_of_degree(variables: &[usize], count: usize, degree: usize) -> Vec<Vec<u16>> {
    let mut all = vec![(vec![0; count], 0)];
    for _ in 0..degree {
        let mut longer = Vec::new();
        for (exponents, first) in &all {
            for (place, &variable) in variables.iter().enumerate().skip(*first) {
                let mut next: Vec<u16> = exponents.clone();
                next[variable] += 1;
                longer.push((next, place));
            }
        }
        all = longer;
    }
    all.into_iter().map(|(exponents, _)| exponents).collect()
}

/// The small fraction that `value` is the image of, by Euclid's algorithm.
pub fn small_fraction(field: PrimeField, value: u32) -> Option<Rational> {
    let (mut remainders, mut factors) = ((i64::from(field.prime()), i64::from(value)), (0, 1_i64));
    while remainders.1 > SMALL {
        let quotient = remainders.0 / remainders.1;
        remainders = (remainders.1, remainders.0 % remainders.1);
        factors = (factors.1, factors.0 - quotient * factors.1);
    }
    (factors.1.abs() <= SMALL).then(|| Rational::new(remainders.1.into(), factors.1.into()))
}

#[cfg(test)]
mod tests {
    use minsolve_core::random::Rng;

    use super::*;

    #[test]
    fn the_points_of_an_ellipse_give_its_equation() {
        let (field, mut rng) = (PrimeField::nth(0), Rng::new(0));
        let mut functions = [Vec::new(), Vec::new()];
        for _ in 0..8 {
            let t = field.random(&mut rng);
            let scale = field.recip(field.add(1, field.mul(t, t)));
            functions[0].push(field.mul(field.sub(1, field.mul(t, t)), scale));
            functions[1].push(field.mul(field.mul(3, t), scale));
        }
        let mut interpolation = Interpolation::new(field, 8);
        let monomials = (0..3).flat_map(|degree| monomials_of_degree(&[0, 1], 2, degree));
        let relations: Vec<Terms> =
            monomials.filter_map(|m| interpolation.add(&functions, m)).collect();
        let exact = |(e, weight): &(Vec<u16>, u32)| (e.clone(), small_fraction(field, *weight));
        let expected = [([0, 0], -9), ([2, 0], 9), ([0, 2], 4)]
            .map(|(e, top)| (e.to_vec(), Some(Rational::new(top, 4))));
        assert_eq!(relations.len(), 1);
        assert_eq!(relations[0].iter().map(exact).collect::<Vec<_>>(), expected);
    }
}
