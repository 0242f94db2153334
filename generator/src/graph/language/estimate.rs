//! Evaluates a spec's `estimate` section.

use super::evaluate::Evaluator;
use crate::error::Result;
use crate::graph::{Estimation, Field};
use crate::spec::EstimateSection;

impl<'a> Evaluator<'a> {
    /// The inputs, the unknowns, `let` and `outputs` are in scope. The scope may be left changed.
    pub(super) fn estimation(
        &mut self,
        _section: &'a EstimateSection,
        _inputs: &[Field],
        _returns: &[Field],
    ) -> Result<Estimation> {
        Ok(Estimation {})
    }
}
