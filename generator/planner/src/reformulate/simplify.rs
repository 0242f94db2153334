//! Steps that lower degrees, or keep digits, without removing an unknown.

use std::collections::BTreeMap;

use super::derived::{Derived, Note, Values, values};
use super::probe::{Probe, degree};
use crate::error::Result;
use crate::graph::{Expansion, Node, Op, Rational};

impl Derived {
    /// An unknown that occurs only in differences with inputs is measured from the first of those. Inputs
    /// that are close together then cancel exactly, before any power is expanded.
    pub(super) fn centre(&mut self) -> Note {
        let graph = &self.problem.graph;
        let nodes = graph.reachable(&self.problem.equations, |node| !graph.has_unknowns(node));
        let (mut centred, mut differences, mut found) =
            (Vec::new(), Values::default(), Values::default());
        for (index, unknown) in self.unknowns().into_iter().enumerate() {
            let graph = &self.problem.graph;
            let uses = |&node: &Node| {
                let mut uses = false;
                graph.for_operands(graph.op(node), |operand| uses |= operand == unknown);
                uses
            };
            let users: Vec<Node> = nodes.iter().copied().filter(uses).collect();
            let shift = |&user: &Node| match graph.op(user) {
                Op::Add(a, b) | Op::Sub(a, b) => [a, b]
                    .into_iter()
                    .find(|&x| !graph.has_unknowns(x) && graph.as_constant(x).is_none()),
                _ => None,
            };
            let shifts: Option<Vec<Node>> = users.iter().map(shift).collect();
            let Some(shifts) =
                shifts.filter(|s| !s.is_empty() && self.manifold_of(index).is_none())
            else {
                continue;
            };
            let graph = &mut self.problem.graph;
            let zero = |(&user, &shift): (&Node, &Node)| match graph.op(user) {
                Op::Add(..) => graph.neg(shift),
                _ => shift,
            };
            let zeros: Vec<Node> = users.iter().zip(&shifts).map(zero).collect();
            let definition = graph.sub(unknown, zeros[0]);
            let local = self.fresh(self.problem.unknowns[index].name.clone(), definition);
            let graph = &mut self.problem.graph;
            for (&user, &zero) in users.iter().zip(&zeros) {
                let gap = graph.sub(zero, zeros[0]);
                let reversed = matches!(graph.op(user), Op::Sub(_, right) if right == unknown);
                differences.insert(
                    user,
                    if reversed { graph.sub(gap, local) } else { graph.sub(local, gap) },
                );
            }
            found.insert(unknown, graph.add(local, zeros[0]));
            centred.push(index);
        }
        if centred.is_empty() {
            return None;
        }
        let name = |&index: &usize| {
            self.problem.unknowns[index].name.split('[').next().map(|stem| format!("`{stem}`"))
        };
        let mut names: Vec<String> = centred.iter().filter_map(name).collect();
        names.dedup();
        differences.extend(&found);
        self.substitute_equations(&differences);
        self.eliminate(&found);
        Some(format!("centred {} on the inputs", names.join(", ")))
    }

    /// An unknown that occurs linearly, and always times the same other one, gives way to the product.
    pub(super) fn absorb(&mut self, probe: &Probe) -> Result<Note> {
        let mut names = Vec::new();
        loop {
            let mut equations = probe.equations(&mut self.problem)?;
            let Some((index, factor)) = self.hidden_product(&equations) else { break };
            let (unknowns, all) = (self.unknowns(), self.problem.unknown_names());
            let name = format!("{}_{}", all[factor].replace(['[', ']', ',', ' '], ""), all[index]);
            names.push(format!("`{} * {}`", all[factor], all[index]));
            let definition = self.graph().mul(unknowns[index], unknowns[factor]);
            let product = self.fresh(name, definition);
            for (terms, equation) in equations.iter_mut().zip(&mut self.problem.equations) {
                if terms.keys().any(|exponents| exponents[index] > 0) {
                    let moved =
                        std::mem::take(terms).into_iter().map(|(mut exponents, coefficient)| {
                            let power = std::mem::take(&mut exponents[index]);
                            exponents[factor] -= power;
                            exponents.push(power);
                            (exponents, coefficient)
                        });
                    *equation = self.problem.graph.collect(&moved.collect());
                }
            }
            let value = self.graph().div(product, unknowns[factor]);
            self.denominators.extend(
                (!self.denominators.contains(&unknowns[factor])).then_some(unknowns[factor]),
            );
            self.eliminate(&values(&[unknowns[index]], &[value]));
        }
        Ok((!names.is_empty()).then(|| format!("took {} as unknown", names.join(", "))))
    }

    fn hidden_product(&self, equations: &[Expansion]) -> Option<(usize, usize)> {
        let free = self.free_unknowns().into_iter();
        free.clone().find_map(|index| {
            let terms: Vec<_> =
                equations.iter().flat_map(Expansion::keys).filter(|e| e[index] > 0).collect();
            let divides = |&factor: &usize| {
                factor != index && terms.iter().all(|e| e[index] == 1 && e[factor] > 0)
            };
            free.clone().find(divides).filter(|_| !terms.is_empty()).map(|factor| (index, factor))
        })
    }

    /// Quadrics whose quadratic terms are the same numbers, as those of spheres are, differ by linear equations.
    pub(super) fn cancel(&mut self, probe: &Probe) -> Result<Note> {
        let equations = probe.equations(&mut self.problem)?;
        let mut first: BTreeMap<Vec<(&[u16], Rational)>, Node> = BTreeMap::new();
        let (graph, mut cancelled) = (&mut self.problem.graph, false);
        for (terms, equation) in equations.iter().zip(&mut self.problem.equations) {
            let top = terms.iter().filter(|(exponents, _)| degree(exponents) > 1);
            let top: Option<Vec<_>> =
                top.map(|(e, &node)| Some((&e[..], graph.as_constant(node)?))).collect();
            let Some(top) = top.filter(|top| !top.is_empty()) else { continue };
            let negated = top[0].1 < Rational::from(0);
            let signed = if negated { graph.neg(*equation) } else { *equation };
            let top = top
                .into_iter()
                .map(|(e, value)| (e, if negated { -value } else { value }))
                .collect();
            let earlier = *first.entry(top).or_insert(signed);
            if earlier != signed {
                (*equation, cancelled) = (graph.sub(signed, earlier), true);
            }
        }
        Ok(cancelled.then(|| "subtracted equations that differ only in linear terms".to_owned()))
    }

    /// Only divisors whose leading coefficient is a number are tried: the division is stable for those.
    pub(super) fn factor(&mut self, probe: &Probe) -> Result<Note> {
        let divisors = [&self.problem.nonzero[..], &self.denominators].concat();
        let mut divisors = probe.terms(&mut self.problem, &divisors)?;
        let equations = probe.equations(&mut self.problem)?;
        let (graph, mut divided) = (&mut self.problem.graph, 0);
        divisors.retain(|terms| {
            terms
                .last_key_value()
                .is_some_and(|(e, &lead)| degree(e) > 0 && graph.as_constant(lead).is_some())
        });
        for (mut terms, equation) in equations.into_iter().zip(&mut self.problem.equations) {
            let before = *equation;
            for divisor in &divisors {
                while !terms.is_empty() {
                    let charge = |_| probe.budget.check_time("dividing out factors");
                    let division = graph.long_division(terms.clone(), divisor, charge)?;
                    if !probe
                        .vanish(graph, &division.remainder.into_values().collect::<Vec<_>>())?
                    {
                        break;
                    }
                    terms = division.quotient;
                    *equation = graph.collect(&terms);
                }
            }
            divided += usize::from(*equation != before);
        }
        if divided == 0 {
            return Ok(None);
        }
        probe.tidy(&mut self.problem)?;
        Ok(Some(format!(
            "divided {} by factors that cannot vanish",
            crate::words::counted(divided, "equation")
        )))
    }

    /// `kept` counts through `nonzero` and then the denominators. The others remove no root in general.
    pub(super) fn release(&mut self, kept: &[usize]) -> Note {
        let stated = self.problem.nonzero.len();
        let all =
            [std::mem::take(&mut self.problem.nonzero), std::mem::take(&mut self.denominators)];
        for (index, entry) in all.concat().into_iter().enumerate() {
            if kept.contains(&index) {
                self.problem.nonzero.push(entry);
            } else if index < stated {
                self.keep_nonzero(entry);
            }
        }
        Some(String::new())
    }
}
