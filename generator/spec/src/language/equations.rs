//! Evaluates `equations` and `nonzero` into polynomials in the unknowns.

use super::evaluate::{Evaluator, Frame};
use crate::error::{Error, Result};
use crate::graph::{Cleared, Manifold, Node, ValueKind};
use crate::spec::syntax::Relation;
use crate::spec::{Formula, Spec};

/// Scalar equations of one problem.
const MAX_EQUATIONS: usize = 4096;

impl<'a> Evaluator<'a> {
    /// The equations with the constraints of the kinds, what must not vanish with the divisors, and the equations as they
    /// are written.
    pub(super) fn system(
        &mut self,
        spec: &'a Spec,
        manifolds: &[Manifold],
    ) -> Result<[Vec<Node>; 3]> {
        let (stated, written) = self.polynomials(&spec.equations, Relation::Equal, manifolds)?;
        let (listed, _) = self.polynomials(&spec.nonzero, Relation::NotEqual, manifolds)?;
        let (mut equations, mut nonzero) = (stated.numerators, listed.numerators);
        equations.extend(manifolds.iter().flat_map(|m| m.constraints(&mut self.builder.graph)));
        for divisor in stated.divisors.into_iter().chain(listed.divisors) {
            nonzero.extend((!nonzero.contains(&divisor)).then_some(divisor));
        }
        Ok([equations, nonzero, written])
    }

    /// The entries of `formulas`, each of which may compare two sides by `allowed`: without denominators, and as written.
    fn polynomials(
        &mut self,
        formulas: &'a [Formula],
        allowed: Relation,
        manifolds: &[Manifold],
    ) -> Result<(Cleared, Vec<Node>)> {
        let (mut all, mut written) = (Cleared::default(), Vec::new());
        for formula in formulas {
            let expr = &formula.item.expr;
            self.each(&formula.item.clauses, &mut Frame::of(formula), &mut |this, frame| {
                let value = match this.comparison(expr, frame)? {
                    Some((gap, relation)) if relation == allowed => gap,
                    Some(_) => {
                        let help =
                            "`equations` take `=`, `nonzero` takes `!=`, `keep` inequalities";
                        let message = "this comparison does not belong here".to_owned();
                        return this.refuse(&formula.source, message, help);
                    }
                    None => this.expr(expr, frame)?,
                };
                let Cleared { numerators, divisors } = this.clear(&value.nodes, formula)?;
                for &polynomial in numerators.iter().chain(&divisors) {
                    this.check_polynomial(polynomial, formula, manifolds)?;
                }
                all.numerators.extend(numerators);
                all.divisors.extend(divisors);
                written.extend(value.nodes);
                if all.numerators.len().max(all.divisors.len()) > MAX_EQUATIONS {
                    let message = format!("past the limit of {MAX_EQUATIONS} equations");
                    return this.refuse(&formula.source, message, "leave out the redundant ones");
                }
                Ok(())
            })?;
        }
        Ok((all, written))
    }

    fn clear(&mut self, nodes: &[Node], formula: &Formula) -> Result<Cleared> {
        let graph = &mut self.builder.graph;
        let walked = graph.reachable(nodes, |node| graph.degree(node).is_some()).len();
        let cleared = graph.clear_denominators(nodes).map_err(|first| {
            let graph = &self.builder.graph;
            let mut parts = graph.reachable(nodes, |part| graph.degree(part).is_some());
            parts.retain(|&part| part >= first && !self.builder.turns.contains_key(&part));
            let whole = (&formula.source, 0..formula.source.text.len());
            let (word, span) = parts.iter().find_map(|n| self.culprits.get(n)).unwrap_or(&whole);
            Error::new("not a polynomial in the unknowns, nor a ratio of two, but an equation uses it")
                .help("square a norm; for a root, add an unknown with its own equation")
                .more_help("an unknown of the kind `angle` can stand in `sin`, `cos` and `rotation`, in whole multiples")
                .at(self.document.place(word, span.clone()))
        })?;
        self.builder.charge(walked).map_err(|error| self.document.blame(&formula.source, error))?;
        Ok(cleared)
    }

    fn check_polynomial(
        &self,
        node: Node,
        formula: &Formula,
        manifolds: &[Manifold],
    ) -> Result<()> {
        let graph = &self.builder.graph;
        let degree = graph.degree(node).unwrap_or(u32::MAX);
        let fits = self.builder.budget.check_degree(degree, "reading the spec");
        fits.map_err(|error| self.document.blame(&formula.source, error))?;
        let mut projective = manifolds.iter().filter(|m| m.kind == ValueKind::Projective);
        match projective.find(|m| graph.homogeneous_degree(node, &m.coordinates).is_none()) {
            Some(Manifold { name, .. }) => self.refuse(
                &formula.source,
                format!("this is not homogeneous in `{name}`, which is projective"),
                format!("give every term the same degree in `{name}`, as `cross` or `dehom` do; its scale needs no equation"),
            ),
            None => Ok(()),
        }
    }
}
