//! The section's residual, conditions and equations, as lists of nodes.

use super::MAX_ENTRIES;
use crate::error::Result;
use crate::graph::{Node, Rational};
use crate::language::evaluate::{Evaluator, Frame};
use crate::spec::Formula;
use crate::spec::syntax::Relation;

impl<'a> Evaluator<'a> {
    /// For each formula, the nodes that `entries` makes of it, over all its clauses.
    pub(super) fn each_entry(
        &mut self,
        formulas: &'a [Formula],
        entries: fn(&mut Self, &'a Formula, &mut Frame<'a>) -> Result<Vec<Node>>,
    ) -> Result<Vec<Vec<Node>>> {
        let (mut all, mut count) = (Vec::new(), 0);
        for formula in formulas {
            let mut nodes = Vec::new();
            self.each(&formula.item.clauses, &mut Frame::of(formula), &mut |this, frame| {
                nodes.extend(entries(this, formula, frame)?);
                if count + nodes.len() > MAX_ENTRIES {
                    let message = format!("past the limit of {MAX_ENTRIES} entries");
                    return this.refuse(&formula.source, message, "leave out the redundant ones");
                }
                Ok(())
            })?;
            count += nodes.len();
            all.push(nodes);
        }
        Ok(all)
    }

    pub(super) fn residual_entries(
        &mut self,
        formula: &'a Formula,
        frame: &mut Frame<'a>,
    ) -> Result<Vec<Node>> {
        Ok(self.expr(&formula.item.expr, frame)?.nodes)
    }

    pub(super) fn equation_entries(
        &mut self,
        formula: &'a Formula,
        frame: &mut Frame<'a>,
    ) -> Result<Vec<Node>> {
        match self.comparison(&formula.item.expr, frame)? {
            Some((gap, Relation::Equal)) => Ok(gap.nodes),
            Some(_) => {
                let message = "this comparison does not belong here".to_owned();
                self.refuse(
                    &formula.source,
                    message,
                    "`equations` take `=`, and `keep` inequalities",
                )
            }
            None => self.residual_entries(formula, frame),
        }
    }

    /// Numbers that are positive where the conditions hold. One that is not strict gets a tiny margin.
    pub(super) fn margins(
        &mut self,
        formula: &'a Formula,
        frame: &mut Frame<'a>,
    ) -> Result<Vec<Node>> {
        let (conditions, _) = self.conditions(&formula.item.expr, frame)?;
        let graph = &mut self.builder.graph;
        let tiny = graph.constant(Rational::new(1, i128::MAX));
        let margins =
            conditions.iter().map(|c| if c.strict { c.value } else { graph.add(c.value, tiny) });
        Ok(margins.collect())
    }
}
