//! What the bindings' headers and stubs say of a solver's plan.

use crate::plan::Plan;
use crate::spec::Backend;

pub struct Traits {
    pub max_solutions: usize,
    pub warnings: Vec<String>,
    pub is_homotopy: bool,
}

impl From<&Plan> for Traits {
    fn from(plan: &Plan) -> Self {
        let figures = &plan.record.figures;
        let is_homotopy = figures.backend == Backend::Homotopy;
        Self { max_solutions: plan.capacity(), warnings: figures.warnings(), is_homotopy }
    }
}

impl From<usize> for Traits {
    fn from(max_solutions: usize) -> Self {
        Self { max_solutions, warnings: Vec::new(), is_homotopy: false }
    }
}
