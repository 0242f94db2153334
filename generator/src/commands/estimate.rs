//! `minsolve estimate`.

use std::path::PathBuf;

use minsolve_core::estimate::internal::{Job, Task};
use minsolve_core::estimate::{self, Estimate, Options, Sampling};
use serde_json::{Value, json};

use super::instance;
use super::search_flags::SearchFlags;
use crate::emit::estimate::model_fields;
use crate::error::{Error, Result};
use crate::graph::Field;
use crate::project::{Interpreter, stores_of};
use crate::words::counted;

const EXAMPLES: &str = "\
Examples:
  minsolve estimate circle.yaml --input points.json --threshold 0.05
  minsolve estimate problems/relpose_5pt.yaml --input rays.json --threshold 0.001 --json";

/// Fit a spec's model to measurements with outliers, without compiling anything
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// The spec's YAML file, with an `estimate` section
    spec: PathBuf,
    /// JSON as for `solve`, with any number of measurements; `-` reads standard input
    #[arg(long, value_name = "FILE")]
    input: PathBuf,
    /// The largest norm of an inlier's residual
    #[arg(long, value_name = "T")]
    threshold: f64,
    /// Stop once a sample of inliers has been drawn with this probability
    #[arg(long, value_name = "P", default_value_t = Options::CONFIDENCE)]
    confidence: f64,
    /// The most minimal samples
    #[arg(long, value_name = "N", default_value_t = Options::MAX_ITERATIONS)]
    max_iterations: usize,
    /// The same seed gives the same result
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// `guided`, `uniform`, or `ordered` if the measurements are sorted best first
    #[arg(long, value_name = "HOW", default_value = Sampling::default().name())]
    sampling: Sampling,
    /// JSON with the fitted values of a model to start from
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// Only fit from the initial model, without sampling
    #[arg(long, requires = "initial")]
    refine: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let refuse = |error: estimate::Error| Error::new(error.to_string());
    let mut options = Options::new(args.threshold);
    options.confidence = args.confidence;
    options.max_iterations = args.max_iterations;
    options.seed = args.seed;
    options.sampling = args.sampling;
    options.check().map_err(refuse)?;
    let planning = args.search.options();
    let problem = planning.read(&args.spec)?;
    let Some(estimation) = &problem.estimation else {
        let help = "add one, as in `estimate: {data: [points], model: {centre: [2]}, residual: points - centre}`";
        return Err(refuse(estimate::Error::NoEstimator).help(help));
    };
    let data = instance::read_measurements(&args.input, &problem.inputs, estimation)?;
    let fields = model_fields(&problem, estimation);
    let fitted = crate::emit::estimate::fitted_names(&problem, estimation);
    let initial = args.initial.as_ref().map(|path| instance::read_model(path, &fields, &fitted));
    let initial = initial.transpose()?;
    let task = match initial.as_deref() {
        Some(model) if args.refine => Task::Refine(model),
        initial => Task::Estimate { initial },
    };
    let solver = Interpreter::new(problem, stores_of(&args.spec), &planning)?;
    let job = Job::new(task, &data.measurements, &data.shared, &options);
    let estimate = solver.run_estimator(&job).map_err(refuse)?;
    let report = report(&estimate, &fields);
    if args.json { super::print(report) } else { super::print(in_words(&estimate, &report)) }
}

fn report(estimate: &Estimate<Vec<f64>>, fields: &[Field]) -> Value {
    let solution =
        estimate.solution.as_ref().map(|flat| instance::write(fields, |i| flat[i].into()));
    let inliers: Vec<usize> =
        (0..estimate.inliers.len()).filter(|&i| estimate.inliers[i]).collect();
    let covariance = estimate
        .covariance
        .as_ref()
        .map(|matrix| matrix.as_slice().chunks(matrix.nrows()).collect::<Vec<_>>());
    json!({
        "solution": solution,
        "inliers": inliers,
        "iterations": estimate.iterations,
        "rms": estimate.rms,
        "covariance": covariance,
        "supported": estimate.supported,
        "determined": estimate.determined,
    })
}

fn in_words(estimate: &Estimate<Vec<f64>>, report: &Value) -> String {
    let samples = counted(estimate.iterations, "sample");
    let Some(solution) = report["solution"].as_object() else {
        return format!("no model, after {samples}");
    };
    let (inliers, count, rms) = (estimate.inlier_count(), estimate.inliers.len(), estimate.rms);
    let mut lines = vec![format!(
        "{inliers} of {count} measurements are inliers, rms {rms:.3e}, after {samples}"
    )];
    for (name, value) in solution {
        lines.push(format!("  {name} = {}", value.to_string().replace(',', ", ")));
    }
    lines.push(String::from(match (estimate.supported, estimate.determined) {
        (false, _) => "unsupported: chance could give as many inliers",
        (true, false) => "undetermined: a quite different model fits these inliers as well",
        (true, true) => "the data determine this model",
    }));
    lines.join("\n")
}
