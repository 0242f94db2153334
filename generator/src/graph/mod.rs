//! The expression graph: one shared description of a problem that is evaluated over a prime field,
//! floats, complex numbers and SIMD lanes.

mod angles;
mod estimation;
mod estimator_file;
mod expand;
mod field;
mod floats;
mod fraction;
mod geometry;
mod language;
mod manifold;
mod node;
mod problem;
mod transform;

pub use angles::{PI, Turn};
pub use estimation::{Estimation, MeasurementKind};
pub use estimator_file::EstimatorFile;
pub use expand::{BYTES_PER_NODE, Expansion};
pub use field::Field;
pub use fraction::Cleared;
pub use geometry::{MAX_DETERMINANT, subsets, transposed};
pub use language::{build, build_estimator};
pub use manifold::Manifold;
pub use node::{Graph, Kernel, Node, Op, Rational};
pub use problem::{
    Condition, Draw, Problem, Sample, SceneFamily, Stated, entry_name, flatten, monomial_text,
    ranges,
};

use crate::budget::Budget;
use crate::error::Result;
use crate::spec::{self, Document};

/// The problem of a spec's text, under the default limits.
pub fn load_str(text: &str) -> Result<Problem> {
    let budget = Budget::default();
    let document = Document { file: "spec".to_owned(), text: text.to_owned() };
    build(&spec::read(document, &budget.limits)?, &budget)
}
