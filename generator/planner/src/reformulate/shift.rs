//! Adds to an unknown the terms that mostly come with it.
//!
//! Where five of six rays of a rig share their centres, `t` comes as `t + R c1 - c2`. With that sum as the unknown, those five
//! equations are those of a single camera, and can be solved first. An unknown that is only in distances, as the translation of a
//! platform is in the lengths of its legs, is measured from the first of them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::derived::{Derived, Note, Values, values};
use super::probe::Probe;
use crate::error::Result;
use crate::graph::{Expansion, Graph, Node, Op};

impl Derived {
    pub(super) fn shift(&mut self, probe: &Probe) -> Result<Note> {
        let (mut shifted, mut back) = (Vec::new(), Values::default());
        for index in self.free_unknowns() {
            let unknown = self.unknowns()[index];
            let sums = sums_with(&self.problem.graph, &self.problem.equations, unknown);
            let mut shift = self.usual_terms(index, &sums, probe)?;
            if shift.is_empty() && sums.len() > 1 && sums.keys().all(|&sum| self.is_squared(sum)) {
                let first = sums.iter().take(1).map(|(&sum, _)| (sum, usize::MAX)).collect();
                shift = self.usual_terms(index, &first, probe)?;
            }
            if shift.is_empty() {
                continue;
            }
            let shift = self.graph().collect(&shift);
            let definition = self.graph().add(unknown, shift);
            let new = self.fresh(self.problem.unknowns[index].name.clone(), definition);
            let value = values(&[unknown], &[self.graph().sub(new, shift)]);
            let old: Vec<Node> = sums.into_keys().collect();
            let sums = self.graph().substitute(&old, &value);
            let terms = probe.terms(&mut self.problem, &sums)?;
            let sums: Vec<Node> = terms.iter().map(|terms| self.graph().collect(terms)).collect();
            self.substitute_equations(&values(&old, &sums));
            back.values_mut().for_each(|node| *node = self.graph().substitute(&[*node], &value)[0]);
            back.extend(value);
            shifted.push(index);
        }
        if shifted.is_empty() {
            return Ok(None);
        }
        let note = format!("shifted {} by the terms that come with it", self.names(&shifted));
        self.eliminate(&back);
        Ok(Some(note))
    }

    fn is_squared(&self, node: Node) -> bool {
        let graph = &self.problem.graph;
        let is_square = |other| graph.op(other) == Op::Mul(node, node);
        graph.reachable(&self.problem.equations, |_| false).into_iter().any(is_square)
    }

    /// The terms that an unknown has beside it in most of its `sums`, and in several equations.
    fn usual_terms(
        &mut self,
        index: usize,
        sums: &BTreeMap<Node, usize>,
        probe: &Probe,
    ) -> Result<Expansion> {
        let nodes: Vec<Node> = sums.keys().copied().collect();
        let mut tally: BTreeMap<(Vec<u16>, u32), (Node, usize)> = BTreeMap::new();
        for (mut terms, uses) in
            probe.terms(&mut self.problem, &nodes)?.into_iter().zip(sums.values())
        {
            let Some((_, &slope)) = terms.iter().find(|(e, _)| e[index] > 0) else { continue };
            terms.retain(|exponents, _| exponents[index] == 0);
            let ratios: Vec<Node> = terms.values().map(|&c| self.graph().div(c, slope)).collect();
            let keys = terms.into_keys().zip(probe.values(&self.problem.graph, &ratios)?);
            keys.zip(ratios)
                .for_each(|(key, ratio)| tally.entry(key).or_insert((ratio, 0)).1 += uses);
        }
        let half = sums.values().sum::<usize>() / 2;
        tally.retain(|_, (_, uses)| *uses > half.max(1));
        Ok(tally.into_iter().map(|((exponents, _), (ratio, _))| (exponents, ratio)).collect())
    }
}

/// The largest expressions that are a number times `unknown` plus terms without it, each with how many equations have it.
fn sums_with(graph: &Graph, equations: &[Node], unknown: Node) -> BTreeMap<Node, usize> {
    let mut sums = BTreeMap::new();
    for &equation in equations {
        // For each node that has the unknown, whether it is such a sum.
        let (mut is_sum, mut own) = (FxHashMap::from_iter([(unknown, true)]), Vec::new());
        for node in graph.reachable(&[equation], |node| !graph.has_unknowns(node)) {
            let mut parts = Vec::new();
            graph.for_operands(graph.op(node), |part| {
                parts.extend(is_sum.get(&part).map(|&is| (part, is)))
            });
            let is_linear = match graph.op(node) {
                _ if parts.is_empty() => continue,
                Op::Mul(a, b) => graph.as_constant(a).or(graph.as_constant(b)).is_some(),
                op => matches!(op, Op::Add(..) | Op::Sub(..) | Op::Neg(_)),
            };
            is_sum.insert(node, is_linear && parts.iter().all(|part| part.1));
            own.extend(parts.iter().filter(|part| part.1 && !is_sum[&node]).map(|part| part.0));
        }
        own.extend(is_sum.get(&equation).filter(|is| **is).map(|_| equation));
        own.sort_unstable();
        own.dedup();
        own.into_iter().for_each(|sum| *sums.entry(sum).or_default() += 1);
    }
    sums
}
