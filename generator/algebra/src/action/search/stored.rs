//! A template in terms of monomials: what the search finds, and what a spec's record keeps.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::symmetry::Flip;
use crate::action::formulation::system::{Formulation, SHEAR_UNIT};
use crate::graph::{Problem, monomial_text};

/// With fewer rows a resultant saves too little for the pivoting that it gives up. With more, its coefficients take a
/// program too long to unroll.
const ROWS_FOR_RESULTANT: RangeInclusive<usize> = 12..=64;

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
    /// Equations whose rows are eliminated at generation time, wherever their pivot is a number.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) reducing: Vec<usize>,
    pub(super) basis: Vec<Monomial>,
    /// Further permissible monomials, which are eliminated too. Only records of the first release have any.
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
    /// The action and the monomials of the basis, in the unknowns of the `problem` that it was searched for.
    pub fn in_words(&self, problem: &Problem) -> (String, Vec<String>) {
        let Formulation { solved, shear, inverted, .. } = &self.formulation;
        let mut names = problem.unknown_names();
        names.truncate(problem.unknown_len() - problem.signs);
        let kept = (0..).zip(names).filter(|(index, _)| solved.iter().all(|pair| pair.1 != *index));
        let mut names: Vec<String> = kept.map(|(_, name)| name).collect();
        if let Some(&(replaced, _)) = shear.first() {
            let term = |&(variable, weight): &(usize, i32)| format!("{weight}*{}", names[variable]);
            let sum = shear.iter().map(term).collect::<Vec<_>>().join(" + ").replace("+ -", "- ");
            names[replaced] = format!("(({sum})/{SHEAR_UNIT})");
        }
        names.extend(inverted.iter().map(|entry| format!("(1/nonzero[{entry}])")));
        let words = |monomial: &Monomial| {
            monomial_text(&names, monomial.exponents().iter().map(|&e| e.into()))
        };
        (words(&self.action), self.basis.iter().map(words).collect())
    }

    /// Whether the template divides by an unknown that is not zero on general instances but may be on
    /// special ones. It loses accuracy near those, which random scenes do not show.
    pub fn is_laurent(&self) -> bool {
        self.laurent
    }

    /// Whether the equations are first brought to echelon form. Its size then says less about it.
    pub fn is_prereduced(&self) -> bool {
        !self.formulation.reduced.is_empty()
    }

    /// The same template with the pivots of its echelon form eliminated at generation time too. What is left is a
    /// matrix of polynomials in the action: a hidden-variable resultant.
    pub(super) fn as_resultant(&self) -> Option<Self> {
        let rows: usize = self.shifts.iter().map(Vec::len).sum();
        let mut reducing = self.reducing.clone();
        reducing.extend(self.formulation.reduced.iter().map(|pair| pair.0));
        (self.is_prereduced() && ROWS_FOR_RESULTANT.contains(&rows))
            .then(|| Self { reducing, ..self.clone() })
    }

    /// The equations that take part in that reduction, but have no row in the template.
    pub fn hidden_rows(&self) -> usize {
        let unused = |pair: &&(usize, Monomial)| self.shifts.get(pair.0).is_some_and(Vec::is_empty);
        self.formulation.reduced.iter().filter(unused).count()
    }
}
