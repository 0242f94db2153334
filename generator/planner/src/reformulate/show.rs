//! A polynomial system as text.

use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use super::probe::{Probe, degree};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Expansion, Graph, Node, Op, Problem, entry_name, monomial_text};

/// The unknowns, then each equation and entry of `nonzero` by its terms. A coefficient that is neither a
/// number nor an input gets a name: `k0`, `k1` and so on.
pub fn show(problem: &Problem, budget: &Budget) -> Result<Vec<String>> {
    let (probe, mut problem) = (Probe::new(problem, budget)?, problem.clone());
    let (equations, nonzero) = (problem.equations.clone(), problem.nonzero.clone());
    let lists = [
        (probe.terms(&mut problem, &equations)?, "="),
        (probe.terms(&mut problem, &nonzero)?, "!="),
    ];
    let inputs = problem.inputs.iter().flat_map(|field| {
        field
            .nodes
            .iter()
            .enumerate()
            .map(|(flat, &node)| (node, entry_name(&field.name, &field.shape, flat)))
    });
    let mut writer = Writer {
        graph: &problem.graph,
        unknowns: problem.unknown_names(),
        names: inputs.collect(),
        named: 0,
    };
    let mut lines = vec![format!("unknowns: {}", writer.unknowns.join(", "))];
    for (polynomials, relation) in lists {
        lines.extend(
            polynomials.iter().map(|terms| format!("{} {relation} 0", writer.polynomial(terms))),
        );
    }
    if writer.named > 0 {
        lines.push(format!("k0 to k{} are computed from the inputs", writer.named - 1));
    }
    Ok(lines)
}

struct Writer<'a> {
    graph: &'a Graph,
    unknowns: Vec<String>,
    names: FxHashMap<Node, String>,
    /// Coefficients that were given a name.
    named: usize,
}

impl Writer<'_> {
    fn polynomial(&mut self, terms: &Expansion) -> String {
        let mut terms: Vec<_> = terms.iter().rev().collect();
        terms.order_by_key(|(exponents, _)| std::cmp::Reverse(degree(exponents)));
        let mut text = String::new();
        for (exponents, &coefficient) in terms {
            let (sign, size) = match self.graph.op(coefficient) {
                Op::Neg(size) => (if text.is_empty() { "-" } else { " - " }, size),
                _ => (if text.is_empty() { "" } else { " + " }, coefficient),
            };
            let shown = size != Node::ONE || degree(exponents) == 0;
            let mut factors = Vec::from_iter(shown.then(|| self.coefficient(size)));
            let monomial = monomial_text(&self.unknowns, exponents.iter().map(|&e| e.into()));
            factors.extend((degree(exponents) > 0).then_some(monomial));
            text.extend([sign, &factors.join("*")]);
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn coefficient(&mut self, node: Node) -> String {
        if let Some(value) = self.graph.as_constant(node) {
            return value.to_string();
        }
        let fresh = || {
            self.named += 1;
            format!("k{}", self.named - 1)
        };
        self.names.entry(node).or_insert_with(fresh).clone()
    }
}
