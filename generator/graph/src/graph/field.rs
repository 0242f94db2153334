//! The named arrays of a problem or an estimator.

use super::Node;

/// A named array, flattened row by row.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// What the spec's `describe` says of it; empty if nothing.
    pub doc: String,
    pub shape: Vec<usize>,
    pub nodes: Vec<Node>,
}
