//! A finished plan, and running it without compiling.

use minsolve_core::action::Census;
use minsolve_core::program::Tape;
use minsolve_core::solver::{Sink, Source};
use minsolve_core::{ComplexRoot, Isa};

use super::record::Record;
use crate::action::ActionPlan;
use crate::homotopy;

/// An imaginary part this small beside the largest unknown is rounding.
const REAL: f64 = 1e-9;

/// A back end's tables and programs.
#[derive(Clone, Debug)]
pub enum Engine {
    Action(Box<ActionPlan>),
    Homotopy(Box<homotopy::HomotopyPlan>),
}

/// What this stage hands on.
#[derive(Clone, Debug)]
pub struct Plan {
    pub engine: Engine,
    pub record: Record,
    /// From the inputs and the unknowns of a reformulation to those of the spec.
    pub way_back: Option<Tape>,
}

impl Plan {
    /// The most solutions of one instance.
    pub fn capacity(&self) -> usize {
        match &self.engine {
            Engine::Action(plan) => plan.layout().capacity(),
            Engine::Homotopy(plan) => plan.capacity,
        }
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

    /// What became of the roots of an instance that has no solution.
    pub fn census(&self, input: &[f64]) -> Census {
        let plan = match &self.engine {
            Engine::Action(plan) => return plan.census(input),
            Engine::Homotopy(plan) => plan,
        };
        let is_real = |root: &ComplexRoot| {
            let size = root.unknowns.iter().map(|z| z.re.abs()).fold(0.0, f64::max);
            root.unknowns.iter().all(|z| z.im.abs() <= REAL * size)
        };
        let (real, complex): (Vec<_>, Vec<_>) =
            plan.solve_complex(input, Isa::best()).into_iter().partition(is_real);
        Census {
            complex: complex.len(),
            rejected: real.len(),
            least_residual: f64::INFINITY,
            ..Census::default()
        }
    }

    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        let roots = match &self.engine {
            Engine::Action(plan) => plan.solve_complex(input),
            Engine::Homotopy(plan) => plan.solve_complex(input, Isa::best()),
        };
        match &self.way_back {
            Some(way_back) => ComplexRoot::restate(roots, way_back, input),
            None => roots,
        }
    }
}
