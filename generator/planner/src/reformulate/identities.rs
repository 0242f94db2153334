//! Lowers degrees by the identities of rotations and unit vectors, such as `cross(R a, R b) = R cross(a, b)`.
//!
//! The constraints of a kind are quadrics. In echelon form each replaces one product of two coordinates by lower terms.

use std::collections::BTreeMap;

use super::derived::{Derived, Note};
use super::probe::{Probe, degree};
use crate::error::Result;
use crate::graph::{Expansion, Graph, Node, ValueKind};

/// A polynomial with its terms in the order of their degrees.
type Graded = BTreeMap<(usize, Vec<u16>), Node>;

/// A monomial, and the lower terms that it equals.
struct Rule {
    lead: Vec<u16>,
    rest: Graded,
}

impl Derived {
    pub(super) fn identities(&mut self, probe: &Probe) -> Result<Note> {
        let (mut rules, mut lowered) = (self.rules(probe)?, 0);
        for (index, old) in probe.equations(&mut self.problem)?.into_iter().enumerate() {
            let (highest, graph) = (old.keys().map(|e| degree(e)).max(), self.graph());
            let new = normal_form(graph, old.clone(), &rules, probe)?;
            let top = |terms: &Expansion| {
                Vec::from_iter(terms.keys().filter(|e| Some(degree(e)) == highest).cloned())
            };
            let is_lower =
                top(&new).len() < top(&old).len() && top(&new).iter().all(|e| old.contains_key(e));
            // A sphere of a given radius is as good as a unit one.
            let is_number = |exponents: &Vec<u16>| graph.as_constant(new[exponents]).is_some();
            if highest == Some(2)
                && new.keys().all(|e| degree(e) == 0 || degree(e) == 2 && is_number(e))
            {
                add_rule(graph, &mut rules, new.clone());
            }
            if is_lower {
                let collected = graph.collect(&new);
                self.problem.equations[index] = collected;
                lowered += 1;
            }
        }
        self.problem.equations.retain(|&equation| equation != Node::ZERO);
        let count = crate::words::counted(lowered, "equation");
        Ok((lowered > 0)
            .then(|| format!("simplified {count} by the identities of rotations and spheres")))
    }

    /// The terms of each equation once no identity of a kind applies to it.
    pub(super) fn normal_forms(&mut self, probe: &Probe) -> Result<Vec<Expansion>> {
        let (rules, equations) = (self.rules(probe)?, probe.equations(&mut self.problem)?);
        equations.into_iter().map(|terms| normal_form(self.graph(), terms, &rules, probe)).collect()
    }

    fn rules(&mut self, probe: &Probe) -> Result<Vec<Rule>> {
        let Self { problem, .. } = self;
        let curved = problem.manifolds.iter().filter(|m| m.kind != ValueKind::Projective);
        let constraints: Vec<Node> =
            curved.flat_map(|m| m.constraints(&mut problem.graph)).collect();
        let mut rules = Vec::new();
        for terms in probe.terms(problem, &constraints)? {
            add_rule(&mut problem.graph, &mut rules, terms);
        }
        Ok(rules)
    }
}

/// Adds that `terms` vanish, unless that is known. Those of the highest degree have numbers as their coefficients.
fn add_rule(graph: &mut Graph, rules: &mut Vec<Rule>, terms: Expansion) {
    let mut rest = reduced(graph, terms, rules);
    if let Some(((1.., lead), coefficient)) = rest.pop_last() {
        let divisor = graph.neg(coefficient);
        rest.values_mut().for_each(|node| *node = graph.div(*node, divisor));
        rules.push(Rule { lead, rest });
    }
}

fn normal_form(
    graph: &mut Graph,
    terms: Expansion,
    rules: &[Rule],
    probe: &Probe,
) -> Result<Expansion> {
    let form =
        reduced(graph, terms, rules).into_iter().map(|((_, exponents), node)| (exponents, node));
    let mut forms = [form.collect()];
    probe.drop_vanishing(graph, &mut forms)?;
    let [form] = forms;
    Ok(form)
}

fn reduced(graph: &mut Graph, terms: Expansion, rules: &[Rule]) -> Graded {
    let mut open: Graded = terms.into_iter().map(|(e, node)| ((degree(&e), e), node)).collect();
    let mut done = Graded::new();
    while let Some((key, coefficient)) = open.pop_last() {
        let divides = |rule: &&Rule| rule.lead.iter().zip(&key.1).all(|(a, b)| a <= b);
        let Some(Rule { lead, rest }) = rules.iter().find(divides) else {
            done.extend((coefficient != Node::ZERO).then_some((key, coefficient)));
            continue;
        };
        for ((_, exponents), &weight) in rest {
            let moved: Vec<u16> =
                (0..lead.len()).map(|i| key.1[i] - lead[i] + exponents[i]).collect();
            let total = open.entry((degree(&moved), moved)).or_insert(Node::ZERO);
            *total = graph.dot(&[*total, coefficient], &[Node::ONE, weight]);
        }
    }
    done
}
