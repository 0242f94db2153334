//! The two kinds of solver behind one interface, and what calls into them share.

use std::time::Duration;

use minsolve::{Backend, Interpreter};
use minsolve_core::estimate::internal::Job;
use minsolve_core::estimate::{self, Estimate};
use minsolve_core::{ComplexRoot, Field, Scene, Solver, homotopy};
use pyo3::prelude::*;

/// How long a long call keeps Ctrl-C waiting. Looking more often would mean queueing for the GIL.
pub const SIGNAL_INTERVAL: Duration = Duration::from_millis(200);

pub enum Source {
    Compiled(&'static Solver),
    Interpreted(Box<Interpreter>),
}

/// A name, a shape, and what the spec says of it.
type Entry = (String, Vec<usize>, String);

/// `_native.Description`, a dictionary.
#[derive(IntoPyObject)]
pub struct Description {
    name: String,
    doc: String,
    is_compiled: bool,
    warnings: Vec<String>,
    inputs: Vec<Entry>,
    returns: Vec<Entry>,
    max_solutions: usize,
    /// The interface of its estimator, as JSON.
    estimator: Option<String>,
}

/// The same call on either kind.
macro_rules! either {
    ($source:expr, $($call:tt)*) => {
        match $source {
            Source::Compiled(solver) => solver.$($call)*,
            Source::Interpreted(solver) => solver.$($call)*,
        }
    };
}

impl Source {
    pub fn describe(&self) -> Description {
        match self {
            Source::Compiled(solver) => describe_compiled(solver),
            Source::Interpreted(solver) => describe_interpreted(solver),
        }
    }

    pub fn is_homotopy(&self) -> bool {
        match self {
            Source::Compiled(solver) => solver.backend == "homotopy",
            Source::Interpreted(solver) => solver.backend() == Backend::Homotopy,
        }
    }

    pub fn input_len(&self) -> usize {
        either!(self, input_len())
    }

    pub fn solve(&self, count: usize, inputs: &[f64], visit: impl FnMut(usize, &[f64])) {
        either!(self, solve(count, inputs, visit));
    }

    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        either!(self, solve_complex(input))
    }

    pub fn solve_with(
        &self,
        input: &[f64],
        options: &homotopy::Options,
        visit: impl FnMut(&[f64]) + Send,
    ) -> Option<homotopy::Report> {
        either!(self, solve_with(input, options, visit))
    }

    pub fn run_estimator(&self, job: &Job) -> Result<Estimate<Vec<f64>>, estimate::Error> {
        match self {
            Source::Compiled(solver) => {
                solver.estimator.ok_or(estimate::Error::NoEstimator)?.run(job)
            }
            Source::Interpreted(solver) => solver.run_estimator(job),
        }
    }

    pub fn sample(&self, seed: u64) -> Scene {
        either!(self, sample(seed))
    }
}

fn describe_compiled(solver: &Solver) -> Description {
    let entry = |field: &Field| (field.name.into(), field.shape.into(), field.doc.into());
    Description {
        name: solver.name.into(),
        doc: solver.doc.into(),
        is_compiled: true,
        warnings: solver.warnings.iter().map(|&text| text.into()).collect(),
        inputs: solver.inputs.iter().map(entry).collect(),
        returns: solver.returns.iter().map(entry).collect(),
        max_solutions: solver.max_solutions,
        estimator: solver.estimator.map(|estimator| estimator.interface.into()),
    }
}

fn describe_interpreted(solver: &Interpreter) -> Description {
    let entry =
        |(name, shape): (&str, &[usize])| (name.into(), shape.into(), solver.describe(name).into());
    Description {
        name: solver.name().into(),
        doc: solver.doc().into(),
        is_compiled: false,
        warnings: solver.warnings(),
        inputs: solver.inputs().map(entry).collect(),
        returns: solver.returns().map(entry).collect(),
        max_solutions: solver.max_solutions(),
        estimator: solver.estimator_interface().map(String::from),
    }
}

/// A copy, since Python does not promise to align the content of `bytes`.
pub fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes.chunks_exact(size_of::<f64>()).map(bytemuck::pod_read_unaligned).collect()
}
