//! Evaluates a spec's `estimate` section.
//!
//! There a data input stands for one measurement, and a fitted value for the model's. Any other name keeps
//! its expression, with the fitted values within it replaced: so `E: skew(t) * R` follows `R` and `t`.

mod dependence;
mod file;
mod formulas;
mod scope;

pub use file::build_estimator;

use super::Builder;
use super::evaluate::Evaluator;
use crate::error::Result;
use crate::graph::{Estimation, Field};
use crate::spec::EstimateSection;

/// Entries of a model, of a residual, and of a model's equations. A fit's time grows with their product.
const MAX_ENTRIES: usize = 64;
/// Numbers in one measurement.
const MAX_MEASUREMENT: usize = 256;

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
        let mut estimation = Estimation::default();
        let kind = self.bind_data(section, inputs, &mut estimation)?;
        self.bind_model(section, returns, &mut estimation)?;
        let returned = self.estimate_lets(section, returns)?;
        let residual = self.each_entry(&section.residual, Self::residual_entries)?;
        let conditions = self.each_entry(&section.keep, Self::margins)?;
        let equations = self.each_entry(&section.equations, Self::equation_entries)?;
        estimation.graph = std::mem::replace(&mut self.builder, before).graph;
        (self.culprits, self.division_places) = places;

        self.add_kind(
            &mut estimation,
            kind,
            (&section.residual, residual),
            (&section.keep, conditions),
        )?;
        estimation.equations =
            self.resolve(&mut estimation, &section.equations, equations, true)?;
        for (field, nodes) in returns.iter().zip(returned) {
            let nodes = estimation
                .in_terms_of_model(&nodes)
                .filter(|nodes| !estimation.uses(nodes, &estimation.measured()));
            estimation.fields.extend(nodes.map(|nodes| Field { nodes, ..field.clone() }));
        }
        self.check_model(&section.model, &section.equations, &estimation)?;
        Ok(estimation)
    }
}
