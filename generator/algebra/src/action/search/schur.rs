//! Eliminates rows of a template at generation time, which leaves their Schur complement.
//!
//! A pivot that is a number vanishes on no instance, so its step needs no search and joins the straight-line
//! program of the coefficients.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::stored::Template;
use crate::action::formulation::monomial::{Monomial, members};
use crate::action::formulation::system::{Shift, System, Term};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, Node};

pub const TASK: &str = "confirming a template";

pub type Row = BTreeMap<Monomial, Term>;

/// The rows that are left when each constant one has eliminated a monomial that is not `needed`, and then each of
/// the template's `reducing` equations that can.
pub fn rows(
    template: &Template,
    system: &System,
    graph: &mut Graph,
    needed: &[Monomial],
    budget: &Budget,
) -> Result<Vec<Row>> {
    let mut rows: Vec<(usize, Row)> = Vec::new();
    for (equation, shifts) in template.shifts.iter().enumerate() {
        for &by in shifts {
            let row = system.row(Shift { equation, by }).map(|term| (term.monomial, term));
            rows.push((equation, row.collect()));
        }
    }
    let constant: Vec<bool> = (0..system.equations.len()).map(|e| system.is_constant(e)).collect();
    let is_excess = |term: &&Term| !needed.contains(&term.monomial);
    // With the action hidden, rows that differ by a power of it take the same steps, and share their operations.
    let rank = |monomial: Monomial| {
        let hidden = members(template.action.support()).map(|v| i32::from(monomial.exponents()[v]));
        (monomial.degree() - hidden.sum::<i32>(), monomial)
    };
    loop {
        budget.check_time(TASK)?;
        let numbered = || rows.iter().enumerate();
        let of_constant = numbered()
            .filter(|(_, (equation, _))| constant[*equation])
            .find_map(|(index, (_, row))| Some((index, row.values().rev().find(is_excess)?)));
        let pivot = of_constant.or_else(|| {
            numbered()
                .filter(|(_, (equation, _))| template.reducing.contains(equation))
                .flat_map(|(index, (_, row))| row.values().map(move |term| (index, term)))
                .filter(|(_, term)| graph.as_constant(term.node).is_some() && is_excess(term))
                .min_by_key(|(_, term)| Reverse(rank(term.monomial)))
        });
        let Some((index, &pivot)) = pivot else { break };
        let (_, source) = rows.remove(index);
        for (_, row) in &mut rows {
            subtract(system, graph, row, &source, &pivot);
        }
    }
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

/// Clears the monomial of `pivot`, a term of `source`, from `row`.
fn subtract(system: &System, graph: &mut Graph, row: &mut Row, source: &Row, pivot: &Term) {
    let Some(cleared) = row.remove(&pivot.monomial) else { return };
    let factor = graph.div(cleared.node, pivot.node);
    let factors = [0, 1].map(|i| {
        let field = system.fields[i];
        field.mul(cleared.values[i], field.recip(pivot.values[i]))
    });
    for term in source.values().filter(|term| term.monomial != pivot.monomial) {
        let entry =
            row.entry(term.monomial).or_insert(Term { node: Node::ZERO, values: [0; 2], ..*term });
        let product = graph.mul(factor, term.node);
        entry.node = graph.sub(entry.node, product);
        for (i, field) in system.fields.iter().enumerate() {
            entry.values[i] = field.sub(entry.values[i], field.mul(factors[i], term.values[i]));
        }
        if entry.values == [0; 2] {
            row.remove(&term.monomial);
        }
    }
}
