//! Robust estimation without compiling: the core's estimator, with a spec's programs as tables.

use minsolve_core::estimate::internal::{
    Body, Job, KindPrograms, MinimalSolver, Programs, RowProgram, SamplePlan, Task,
};
use minsolve_core::estimate::{Data, Error, Estimate, Options};
use minsolve_core::program::Tape;
use minsolve_core::solver::{Sink, Source};

use super::interpreter::Interpreter;
use crate::emit::estimate::{EstimatorPlan, SplitProgram};
use crate::plan::Engine;

impl Interpreter {
    /// Fits the model of the spec's `estimate` section to measurements with outliers.
    ///
    /// `measurements` lie one after another, each with its part of every data input in the order of the
    /// inputs. `shared` holds the other inputs. The solution has the fields of [`Interpreter::model`].
    ///
    /// ```
    /// let spec = "
    /// name: level
    /// inputs: {heights: [1]}
    /// unknowns: [level]
    /// equations: ['level = heights[0]']
    /// estimate: {data: [heights], model: {level: []}, residual: heights - level}";
    /// let solver = minsolve::Interpreter::from_text(spec, &minsolve::Options::default())?;
    /// let options = minsolve_core::estimate::Options::new(0.5);
    /// let estimate = solver.estimate(&[2.1, 9.0, 1.9, 2.0], &[], &options)?;
    /// assert_eq!(estimate.inliers, [true, false, true, true]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn estimate(
        &self,
        measurements: &[f64],
        shared: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        self.run_estimator(&Job::new(
            Task::Estimate { initial: None },
            &[Data::new(measurements)],
            shared,
            options,
        ))
    }

    /// [`Interpreter::estimate`] with a model for the search to beat.
    pub fn estimate_from(
        &self,
        measurements: &[f64],
        shared: &[f64],
        initial: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        let task = Task::Estimate { initial: Some(initial) };
        self.run_estimator(&Job::new(task, &[Data::new(measurements)], shared, options))
    }

    /// The fit of [`Interpreter::estimate`] alone, from `model`.
    pub fn refine(
        &self,
        measurements: &[f64],
        shared: &[f64],
        model: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        self.run_estimator(&Job::new(
            Task::Refine(model),
            &[Data::new(measurements)],
            shared,
            options,
        ))
    }

    /// The name and shape of each field of an estimate: the returned values that are fitted, or follow
    /// from those. There are none without an `estimate` section.
    pub fn model(&self) -> impl Iterator<Item = (&str, &[usize])> {
        let fields = self.problem.estimation.iter().flat_map(|estimation| &estimation.fields);
        fields.map(|field| (field.name.as_str(), field.shape.as_slice()))
    }

    /// As `minsolve_core::solver::Estimator` has it.
    #[doc(hidden)]
    pub fn estimator_interface(&self) -> Option<&str> {
        self.estimator.as_ref().map(Tables::interface)
    }

    #[doc(hidden)]
    pub fn run_estimator(&self, job: &Job) -> Result<Estimate<Vec<f64>>, Error> {
        self.estimator.as_ref().ok_or(Error::NoEstimator)?.run(std::slice::from_ref(self), job)
    }
}

/// An estimator's programs as tables.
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

    pub fn run(&self, solvers: &[Interpreter], job: &Job) -> Result<Estimate<Vec<f64>>, Error> {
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
                    solver.plan.solve(isa, last, count, source, sink)
                }
            })
            .collect();
        let minimal = solvers.iter().zip(&entries).map(|(solver, entry)| {
            let homotopy = if let Engine::Homotopy(plan) = &solver.plan.engine {
                Some(&***plan)
            } else {
                None
            };
            MinimalSolver::new(entry, homotopy, solver.plan.record.figures.operations)
        });
        job.run(&programs, &minimal.collect::<Vec<_>>())
    }
}

fn row_program([prepare, body]: &[Tape; 2]) -> RowProgram<'_> {
    RowProgram { prepare, body: Body::Interpreted(body) }
}
