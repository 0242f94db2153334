//! A template in terms of monomials: what the search finds, and what a spec's record keeps.

use serde::{Deserialize, Serialize};

use super::monomial::Monomial;
use super::symmetry::Flip;
use super::system::Formulation;
use crate::error::Error;

/// An elimination template. [`Template::instantiate`] fills in its coefficients.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Template {
    #[serde(default)]
    pub(super) formulation: Formulation,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) flips: Vec<Flip>,
    pub(super) action: Monomial,
    /// For each equation of the formulation, the monomials it is multiplied by.
    pub(super) shifts: Vec<Vec<Monomial>>,
    pub(super) basis: Vec<Monomial>,
    /// Further permissible monomials, which pivoting may put in the basis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) spare: Vec<Monomial>,
    /// For each variable, a numerator and a denominator that give it; none if the eigenvalue does.
    pub(super) readouts: Vec<Option<[Monomial; 2]>>,
    /// Whether some eigenvalues are false roots.
    #[serde(default)]
    pub(super) redundant: bool,
    /// Whether it divides by an unknown that the spec allows to be zero.
    #[serde(default)]
    pub(super) laurent: bool,
}

impl Template {
    /// Whether the template divides by an unknown that is not zero on general instances but may be on
    /// special ones. It loses accuracy near those, which random scenes do not show.
    pub fn is_laurent(&self) -> bool {
        self.laurent
    }

    /// Whether the equations are first brought to echelon form. Its size then says less about it.
    pub fn is_prereduced(&self) -> bool {
        !self.formulation.reduced.is_empty()
    }

    /// The equations that take part in that reduction, but have no row in the template.
    pub fn hidden_rows(&self) -> usize {
        let unused = |pair: &&(usize, Monomial)| self.shifts.get(pair.0).is_some_and(Vec::is_empty);
        self.formulation.reduced.iter().filter(unused).count()
    }
}

/// The error for a stored template that is damaged, or was made for other equations.
pub(super) fn misfit(reason: &str) -> Error {
    Error::new(format!("the recorded template does not fit the spec: {reason}"))
        .help("delete the record and generate again")
}
