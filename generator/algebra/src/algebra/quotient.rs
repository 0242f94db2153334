//! The quotient ring of a zero-dimensional ideal, as one multiplication matrix per variable.
//!
//! A polynomial's *class* is its row of coefficients in the quotient basis. The eigenvalues of
//! multiplying by a polynomial are its values at the roots.

use super::field::PrimeField;
use super::matrix::{Matrix, Span};

/// A finite-dimensional commutative algebra whose first basis element is 1.
#[derive(Clone, Debug)]
pub struct Quotient {
    pub field: PrimeField,
    /// Row `i` of matrix `v` is the class of variable `v` times basis element `i`.
    pub multiplications: Vec<Matrix>,
}

/// The minimal polynomial of an element.
#[derive(Clone, Debug)]
pub struct Spectrum {
    /// From the constant term up; monic.
    pub polynomial: Vec<u32>,
    /// How many different values the element takes at the roots.
    pub distinct: usize,
}

impl Spectrum {
    pub fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }
}

impl Quotient {
    /// The number of roots, with multiplicity.
    pub fn dimension(&self) -> usize {
        self.multiplications[0].rows()
    }

    /// The class of 1.
    pub fn one(&self) -> Vec<u32> {
        (0..self.dimension()).map(|index| u32::from(index == 0)).collect()
    }

    /// The multiplication matrix of a linear form in the first variables.
    pub fn linear_form(&self, weights: &[u32]) -> Matrix {
        let mut total = Matrix::zeros(self.dimension(), self.dimension());
        for (matrix, &weight) in self.multiplications.iter().zip(weights) {
            for row in 0..matrix.rows() {
                self.field.subtract_multiple(&mut total[row], self.field.neg(weight), &matrix[row]);
            }
        }
        total
    }

    /// The spectrum of the element with this multiplication matrix, from the first dependent power.
    pub fn spectrum(&self, multiplication: &Matrix) -> Spectrum {
        let (field, size) = (self.field, self.dimension());
        let (mut span, mut power) = (Span::new(field, size), self.one());
        loop {
            let degree = span.rank();
            let tag = (0..=size).map(|index| u32::from(index == degree));
            if let Some(relation) = span.insert(power.iter().copied().chain(tag).collect()) {
                let polynomial = relation[size..=size + degree].to_vec();
                let distinct = degree - repeated_degree(field, &polynomial);
                return Spectrum { polynomial, distinct };
            }
            power = multiplication.combine(field, &power);
        }
    }
}

/// The degree of the greatest common divisor of a polynomial and its derivative.
fn repeated_degree(field: PrimeField, polynomial: &[u32]) -> usize {
    let mut a = polynomial.to_vec();
    let mut b: Vec<u32> = (1..a.len()).map(|power| field.mul(power as u32, a[power])).collect();
    while let Some(&lead) = b.last() {
        let inverse = field.recip(lead);
        while let Some(shift) = a.len().checked_sub(b.len()) {
            let factor = field.mul(a[a.len() - 1], inverse);
            field.subtract_multiple(&mut a[shift..], factor, &b);
            a.truncate(a.iter().rposition(|&entry| entry != 0).map_or(0, |top| top + 1));
        }
        std::mem::swap(&mut a, &mut b);
    }
    a.len() - 1
}
