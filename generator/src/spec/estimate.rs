//! Reads a spec's `estimate` section.

use super::reader::Reader;
use super::yaml::Yaml;
use crate::error::Result;

/// What a robust estimator fits, and to what.
#[derive(Clone, Debug)]
pub struct EstimateSection {}

impl Reader<'_> {
    pub(super) fn estimate(&self, _node: &Yaml) -> Result<EstimateSection> {
        Ok(EstimateSection {})
    }
}
