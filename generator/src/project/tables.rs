//! An estimator's programs as tables, which the core's estimator runs without compiling.

use minsolve_core::estimate::internal::{
    Body, Job, KindPrograms, MinimalSolver, Programs, RowProgram, SamplePlan,
};
use minsolve_core::estimate::{Error, Estimate};
use minsolve_core::program::Tape;
use minsolve_core::solver::{Sink, Source, Tracker};

use crate::emit::estimate::{EstimatorPlan, SplitProgram};
use crate::plan::Plan;

#[derive(Clone, Debug)]
pub(super) struct Tables {
    plan: EstimatorPlan,
    kinds: Vec<KindTapes>,
    instances: Vec<Tape>,
    equations: Tape,
    report: Tape,
}

#[derive(Clone, Debug)]
struct KindTapes {
    columns: Tape,
    /// Each has what is prepared, and the body.
    score: [Tape; 2],
    linearise: [Tape; 2],
    keep: Option<[Tape; 2]>,
    nearly_kept: Option<Tape>,
}

impl Tables {
    pub fn new(plan: &EstimatorPlan) -> Self {
        let split = |program: &SplitProgram| [program.prepare.tape(), program.body.tape()];
        let kinds = plan.kinds.iter().map(|kind| KindTapes {
            columns: kind.columns.tape(),
            score: split(&kind.score),
            linearise: split(&kind.linearise),
            keep: kind.keep.as_ref().map(split),
            nearly_kept: kind.nearly_kept.as_ref().map(|program| program.tape()),
        });
        let instances = plan.samples.iter().map(|sample| sample.instance.tape()).collect();
        Self {
            plan: plan.clone(),
            kinds: kinds.collect(),
            instances,
            equations: plan.equations.tape(),
            report: plan.report.tape(),
        }
    }

    pub fn interface(&self) -> &str {
        &self.plan.interface
    }

    pub fn run(&self, solvers: &[&Plan], job: &Job) -> Result<Estimate<Vec<f64>>, Error> {
        let kinds = self.plan.kinds.iter().zip(&self.kinds).map(|(kind, tapes)| KindPrograms {
            data: &kind.data,
            columns: &tapes.columns,
            score: row_program(&tapes.score),
            linearise: row_program(&tapes.linearise),
            keep: tapes.keep.as_ref().map(row_program),
            nearly_kept: tapes.nearly_kept.as_ref(),
        });
        let samples = self.plan.samples.iter().zip(&self.instances);
        let samples = samples.map(|(sample, instance)| SamplePlan {
            draws: &sample.draws,
            instance,
            model_at: &sample.model_at,
        });
        let programs = Programs {
            shared_len: self.plan.shared_len,
            kinds: &kinds.collect::<Vec<_>>(),
            samples: &samples.collect::<Vec<_>>(),
            parts: &self.plan.parts,
            equations: &self.equations,
            report: &self.report,
        };
        let entries: Vec<_> = solvers
            .iter()
            .map(|solver| {
                move |isa, last, count, source: Source, sink: Sink| {
                    solver.solve(isa, last, count, source, sink)
                }
            })
            .collect();
        let minimal = solvers.iter().zip(&entries).map(|(solver, entry)| {
            let homotopy = solver.tracker().map(|plan| &**plan as &dyn Tracker);
            MinimalSolver::new(entry, homotopy, solver.record.figures.operations)
        });
        job.run(&programs, &minimal.collect::<Vec<_>>())
    }
}

fn row_program([prepare, body]: &[Tape; 2]) -> RowProgram<'_> {
    RowProgram { prepare, body: Body::Interpreted(body) }
}
