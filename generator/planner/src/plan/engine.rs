//! A finished plan, and running it without compiling.

use minsolve_core::action::RootCount;
use minsolve_core::fit::Fit;
use minsolve_core::solver::{Retries, Sink, Source, Stage};
use minsolve_core::{ComplexRoot, Isa};

use super::record::Record;
use crate::action::ActionPlan;
use crate::homotopy;

/// Tracking a path has about this many times a homotopy's recorded operations as its base cost.
const STEPS_PER_PATH: f64 = 500.0;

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
    /// With `spare: fit`, what becomes of the roots of the engine, which solves a square subsystem.
    pub fit: Option<Fit>,
}

impl Plan {
    /// What the cost model charges for a first attempt on one instance.
    pub fn base_cost(&self) -> f64 {
        match &self.engine {
            Engine::Action(plan) => {
                let template = self.record.action.plan.as_ref();
                plan.base_cost() * template.map_or(1.0, |template| plan.surcharge(template))
            }
            Engine::Homotopy(plan) => {
                STEPS_PER_PATH * (plan.start().roots.len() * self.record.figures.operations) as f64
            }
        }
    }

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

    /// Takes `count` instances as far as the `last` stage.
    pub fn solve(
        &self,
        isa: Isa,
        last: Stage,
        count: usize,
        source: Source,
        sink: Sink,
    ) -> Retries {
        let run = |isa, last, count, source: Source, sink: Sink| {
            match &self.engine {
                Engine::Action(plan) => return plan.solve(isa, last, count, source, sink),
                Engine::Homotopy(plan) => plan.run(isa, count, source, sink),
            }
            Retries::default()
        };
        match &self.fit {
            Some(fit) => fit.solve(&run, isa, last, count, source, sink),
            None => run(isa, last, count, source, sink),
        }
    }

    /// The homotopy, if its paths end at the solutions themselves, so that a caller may steer them.
    pub fn tracker(&self) -> Option<&homotopy::HomotopyPlan> {
        match &self.engine {
            Engine::Homotopy(plan) if self.fit.is_none() => Some(plan),
            _ => None,
        }
    }

    /// What became of the roots of an instance that has no solution.
    pub fn count_roots(&self, input: &[f64]) -> RootCount {
        let plan = match &self.engine {
            Engine::Action(plan) => return plan.count_roots(input),
            Engine::Homotopy(plan) => plan,
        };
        let (real, complex): (Vec<_>, Vec<_>) =
            plan.solve_complex(input, Isa::best()).into_iter().partition(ComplexRoot::is_real);
        RootCount {
            complex: complex.len(),
            rejected: real.len(),
            least_residual: f64::INFINITY,
            ..RootCount::default()
        }
    }

    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        let roots = match &self.engine {
            Engine::Action(plan) => plan.solve_complex(input),
            Engine::Homotopy(plan) => plan.stated_roots(input, Isa::best()),
        };
        self.fit.iter().fold(roots, |roots, fit| fit.complex(roots))
    }
}
