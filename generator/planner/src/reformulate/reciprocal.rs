//! Takes the reciprocal of an unknown that divides, as a focal length does in `x / f`.
//!
//! Clearing the denominator multiplied all other terms by it. With `w = 1 / f`, only the divided ones have a factor.

use super::derived::{Derived, Note, values};
use super::probe::Probe;
use crate::error::Result;
use crate::graph::Expansion;

impl Derived {
    pub(super) fn reciprocal(&mut self, probe: &Probe) -> Result<Note> {
        let mut equations = probe.equations(&mut self.problem)?;
        let (unknowns, mut divisors) = (self.unknowns(), self.free_unknowns());
        divisors.retain(|&index| {
            let total = |terms: &Expansion| terms.keys().map(|e| u64::from(e[index])).sum::<u64>();
            self.problem.nonzero.contains(&unknowns[index])
                && equations.iter().map(|terms| total(&reversed(terms, index))).sum::<u64>()
                    < equations.iter().map(total).sum()
        });
        if divisors.is_empty() {
            return Ok(None);
        }
        let (note, old) =
            (format!("took the reciprocal of {}", self.names(&divisors)), self.nodes_of(&divisors));
        let (mut new, mut back) = (Vec::new(), Vec::new());
        for &index in &divisors {
            equations = equations.iter().map(|terms| reversed(terms, index)).collect();
            let definition = self.graph().recip(unknowns[index]);
            let name = format!("inverse_{}", self.problem.unknowns[index].name);
            new.push(self.fresh(name, definition));
            back.push(self.graph().recip(new[new.len() - 1]));
        }
        self.problem.equations =
            equations.iter().map(|terms| self.graph().collect(terms)).collect();
        self.substitute_equations(&values(&old, &new));
        self.problem.nonzero.retain(|entry| !old.contains(entry));
        self.eliminate(&values(&old, &back));
        self.problem.nonzero.extend(self.unknowns().split_off(self.unknown_len() - new.len()));
        Ok(Some(note))
    }
}

/// A polynomial in the reciprocal of one unknown, times the power that makes it a polynomial again.
fn reversed(terms: &Expansion, index: usize) -> Expansion {
    let highest = terms.keys().map(|exponents| exponents[index]).max().unwrap_or(0);
    let mut terms = Vec::from_iter(terms.clone());
    terms.iter_mut().for_each(|(exponents, _)| exponents[index] = highest - exponents[index]);
    terms.into_iter().collect()
}
