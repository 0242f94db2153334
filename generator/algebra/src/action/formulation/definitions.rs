//! Unknowns that linear equations were solved for. They depend on the inputs too, so each gets a column of its
//! own in a template, and a row that defines it.

use minsolve_core::sorting::Sort;

use super::monomial::Monomial;
use super::symmetry::{self, Flip};
use super::system::{Polynomial, System, Term};

/// `unknown * factor = terms`, where the factor makes both sides invariant under the flips.
pub struct Definition {
    pub unknown: usize,
    pub factor: Monomial,
    pub terms: Polynomial,
}

/// The definition of each unknown that was solved for.
pub fn definitions(system: &System, flips: &[Flip]) -> Vec<Definition> {
    let define = |&(_, unknown): &(usize, usize)| {
        let terms = &system.unknowns[unknown];
        let factor =
            terms.first().map_or(Monomial::ONE, |t| symmetry::pivots_of(&t.monomial, flips));
        let terms = terms.iter().map(|t| Term { monomial: t.monomial * factor, ..*t }).collect();
        Definition { unknown, factor, terms }
    };
    system.formulation.solved.iter().map(define).collect()
}

/// The monomials that `definitions` are read from, 1 included.
pub fn sources(definitions: &[Definition]) -> Vec<Monomial> {
    let each =
        definitions.iter().flat_map(|d| d.terms.iter().map(|t| t.monomial).chain([Monomial::ONE]));
    let mut monomials: Vec<Monomial> = each.collect();
    monomials.order();
    monomials.dedup();
    monomials
}
