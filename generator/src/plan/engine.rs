//! A finished plan, and running it without compiling.

use minsolve_core::solver::{Sink, Source};
use minsolve_core::{ComplexRoot, Isa};

use super::record::Record;
use crate::action::ActionPlan;
use crate::homotopy;

/// A back end's tables and programs.
#[derive(Clone, Debug)]
pub enum Engine {
    Action(Box<ActionPlan>),
    Homotopy(Box<minsolve_core::homotopy::internal::Plan>),
}

/// What this stage hands on.
#[derive(Clone, Debug)]
pub struct Plan {
    pub engine: Engine,
    pub record: Record,
}

impl Plan {
    /// The most solutions of one instance.
    pub fn capacity(&self) -> usize {
        match &self.engine {
            Engine::Action(plan) => plan.layout().capacity(),
            Engine::Homotopy(plan) => plan.capacity,
        }
    }

    /// What is stored for the next run: each file's extension and bytes.
    pub fn stored(&self) -> Vec<(&'static str, Vec<u8>)> {
        [("json", self.record.to_text().into_bytes())].into_iter().chain(self.included()).collect()
    }

    /// The file that the module includes from beside itself, if any: its extension and bytes.
    pub fn included(&self) -> Option<(&'static str, Vec<u8>)> {
        match &self.engine {
            Engine::Action(_) => None,
            Engine::Homotopy(plan) => Some((homotopy::EXTENSION, plan.start.to_vec())),
        }
    }

    pub fn solve(&self, isa: Isa, count: usize, source: Source, sink: Sink) {
        match &self.engine {
            Engine::Action(plan) => _ = plan.solve(isa, count, source, sink),
            Engine::Homotopy(plan) => plan.run(isa, count, source, sink),
        }
    }

    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        match &self.engine {
            Engine::Action(plan) => plan.solve_complex(input),
            Engine::Homotopy(plan) => plan.solve_complex(input, Isa::best()),
        }
    }
}
