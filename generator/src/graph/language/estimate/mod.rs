//! Evaluates a spec's `estimate` section.
//!
//! There a data input stands for one measurement, and a fitted value for the model's. Any other name keeps
//! its expression, with the fitted values within it replaced: so `E: skew(t) * R` follows `R` and `t`.

mod dependence;
mod formulas;
mod scope;

use rustc_hash::FxHashMap;

use super::Builder;
use super::evaluate::Evaluator;
use crate::error::Result;
use crate::graph::{Estimation, Field, Graph, Node};
use crate::spec::EstimateSection;

/// Entries of a model, of a residual, and of a model's equations. A fit's time grows with their product.
const MAX_ENTRIES: usize = 64;

impl<'a> Evaluator<'a> {
    /// The inputs, the unknowns, `let` and `outputs` are in scope. The scope may be left changed.
    pub(super) fn estimation(
        &mut self,
        section: &'a EstimateSection,
        inputs: &[Field],
        returns: &[Field],
    ) -> Result<Estimation> {
        let (graph, unknown_len) = (self.builder.graph.clone(), self.builder.unknown_len);
        let turns = self.builder.turns.clone();
        let own = Builder { graph, unknown_len, turns, ..Builder::new(self.builder.budget) };
        let before = std::mem::replace(&mut self.builder, own);
        let places = (self.culprits.clone(), self.division_places.clone());
        let mut estimation = Estimation {
            graph: Graph::default(),
            sample_size: 0,
            axes: vec![None; inputs.len()],
            shared: Vec::new(),
            measurement: Vec::new(),
            model: Vec::new(),
            returns: Vec::new(),
            residual: Vec::new(),
            kept: Node::ONE,
            equations: Vec::new(),
            ties: Vec::new(),
            replacements: FxHashMap::default(),
        };
        self.bind_data(section, inputs, &mut estimation)?;
        self.bind_model(section, returns, &mut estimation)?;
        let returned = self.estimate_lets(section, returns)?;
        let residual = self.each_entry(&section.residual, Self::residual_entries)?;
        let conditions = self.each_entry(&section.keep, Self::margins)?;
        let equations = self.each_entry(&section.equations, Self::equation_entries)?;
        estimation.graph = std::mem::replace(&mut self.builder, before).graph;
        (self.culprits, self.division_places) = places;

        estimation.residual = self.resolve(&mut estimation, &section.residual, residual, true)?;
        estimation.equations =
            self.resolve(&mut estimation, &section.equations, equations, true)?;
        for margin in self.resolve(&mut estimation, &section.keep, conditions, false)? {
            estimation.kept = match estimation.kept {
                Node::ONE => margin,
                so_far => estimation.graph.select(margin, so_far, Node::ZERO),
            };
        }
        for nodes in returned {
            let nodes = estimation.in_terms_of_model(&nodes);
            let nodes = nodes.filter(|nodes| !estimation.uses(nodes, &estimation.measurement));
            estimation.returns.push(nodes);
        }
        self.check_dependence(section, &estimation)?;
        Ok(estimation)
    }
}
