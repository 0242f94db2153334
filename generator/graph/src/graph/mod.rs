//! The expression graph: one shared description of a problem that is evaluated over a prime field,
//! floats, complex numbers and SIMD lanes.

mod angles;
mod backend;
mod estimation;
mod estimator_file;
mod expand;
mod field;
mod floats;
mod fraction;
mod geometry;
mod manifold;
mod node;
mod problem;
mod reverse;
mod transform;

pub use angles::{PI, Turn};
pub use backend::Backend;
pub use estimation::{Argument, Estimation, Fitted, MeasurementKind, SampleSource};
pub use estimator_file::EstimatorFile;
pub use expand::{BYTES_PER_NODE, Expansion};
pub use field::Field;
pub use fraction::Cleared;
pub use geometry::{MAX_DETERMINANT, subsets, transposed};
pub use manifold::{Manifold, ValueKind};
pub use node::{Call, Graph, Kernel, Node, Op, Rational};
pub use problem::{
    Condition, Draw, Misfit, Problem, Sample, SceneFamily, SpecText, Stated, entry_name, flatten,
    monomial_text, ranges,
};
