//! The quotient ring in a system's variables: the oracle that says what a template has to derive.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::monomial::{Monomial, Variables, members};
use super::system::{SHEAR_UNIT, System};
use crate::algebra::{Matrix, Quotient, Span};

pub struct Ring {
    pub quotient: Quotient,
    /// The inverse of each multiplication matrix. A variable has one if it vanishes at no root.
    inverses: Vec<Option<Matrix>>,
}

impl Ring {
    /// `quotient` is in the spec's unknowns, then the reciprocals that the system has.
    pub fn new(system: &System, quotient: &Quotient) -> Self {
        let (field, unknowns) = (quotient.field, system.unknowns.len());
        let sources = system.kept.iter().copied().chain(unknowns..).take(system.variables);
        let multiplications =
            sources.map(|index| quotient.multiplications[index].clone()).collect();
        let mut quotient = Quotient { field, multiplications };
        if let Some(&(replaced, _)) = system.formulation.shear.first() {
            quotient.multiplications[replaced] = shear_matrix(&quotient, &system.formulation.shear);
        }
        let inverses =
            quotient.multiplications.iter().map(|matrix| matrix.inverse(field)).collect();
        Self { quotient, inverses }
    }

    pub fn dimension(&self) -> usize {
        self.quotient.dimension()
    }

    pub fn invertible(&self) -> Variables {
        let present = self.inverses.iter().enumerate().filter(|(_, inverse)| inverse.is_some());
        present.fold(0, |set, (variable, _)| set | 1 << variable)
    }

    /// The multiplication matrix of each factor of a monomial whose poles are invertible.
    fn factors(&self, monomial: Monomial) -> impl Iterator<Item = &Matrix> {
        members(monomial.support()).flat_map(move |variable| {
            let exponent = monomial.exponents()[variable];
            let matrix = match exponent > 0 {
                true => &self.quotient.multiplications[variable],
                false => self.inverses[variable].as_ref().expect("poles are invertible"),
            };
            std::iter::repeat_n(matrix, exponent.unsigned_abs().into())
        })
    }

    /// The multiplication matrix of a monomial other than 1.
    pub fn matrix(&self, monomial: Monomial) -> Matrix {
        let factors = self.factors(monomial).cloned();
        factors.reduce(|a, b| a.product(self.quotient.field, &b)).expect("the monomial is not 1")
    }

    /// A class times a monomial.
    pub fn times(&self, class: Vec<u32>, monomial: Monomial) -> Vec<u32> {
        self.factors(monomial).fold(class, |class, by| by.combine(self.quotient.field, &class))
    }

    pub fn class(&self, monomial: Monomial) -> Vec<u32> {
        self.times(self.quotient.one(), monomial)
    }

    /// The standard monomials of the order by these weights, then by degree and reverse lexicographically
    /// (Faugère, Gianni, Lazard and Mora).
    pub fn standard_basis(&self, weights: &[i32]) -> Vec<Monomial> {
        let field = self.quotient.field;
        let mut span = Span::new(field, self.dimension());
        let mut queue = BinaryHeap::from([std::cmp::Reverse((0, Monomial::ONE, 0, Monomial::ONE))]);
        let (mut classes, mut seen) = (FxHashMap::default(), FxHashSet::default());
        classes.insert(0, self.quotient.one());
        let mut basis = Vec::new();
        while let Some(std::cmp::Reverse((weight, monomial, parent, step))) = queue.pop()
            && basis.len() < self.dimension()
        {
            let class = self.times(classes[&parent].clone(), step);
            if span.insert(class.clone()).is_some() {
                continue;
            }
            basis.push(monomial);
            classes.insert(monomial.key(), class);
            for (variable, &added) in weights.iter().enumerate() {
                let step = Monomial::variable(variable);
                if seen.insert((monomial * step).key()) {
                    queue.push(std::cmp::Reverse((
                        weight + added,
                        monomial * step,
                        monomial.key(),
                        step,
                    )));
                }
            }
        }
        basis
    }
}

/// The multiplication matrix of the weighted sum that a shear puts in place of a variable.
pub fn shear_matrix(quotient: &Quotient, shear: &[(usize, i32)]) -> Matrix {
    let field = quotient.field;
    let mut weights = vec![0; quotient.multiplications.len()];
    for &(variable, weight) in shear {
        weights[variable] = field.mul(field.integer(weight.into()), field.recip(SHEAR_UNIT as u32));
    }
    quotient.linear_form(&weights)
}
