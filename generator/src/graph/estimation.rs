//! A spec's `estimate` section as nodes.

/// What a robust estimator fits, and to what.
#[derive(Clone, Debug)]
pub struct Estimation {}
