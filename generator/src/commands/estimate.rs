//! `minsolve estimate`.

use std::path::PathBuf;

use minsolve_core::estimate::internal::{Job, Task};
use minsolve_core::estimate::{self, Data, Estimate, Loss, Options, Sampling};
use serde_json::{Value, json};

use super::search_flags::SearchFlags;
use super::{instance, measurements};
use crate::error::{Error, Result};
use crate::graph::Estimation;
use crate::project::{Loaded, Written};
use crate::spec::suggest;
use crate::words::counted;

const EXAMPLES: &str = "\
Examples:
  minsolve estimate circle.yaml --input points.csv --threshold 0.05
  minsolve estimate problems/relpose_5pt.yaml --input rays.json --threshold 0.001 --json
  minsolve estimate pose.yaml --input data.json --threshold points=0.002 --threshold lines=0.003";

/// Fit a spec's model to measurements with outliers, without compiling anything
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// A spec with an `estimate` section, or an estimator file
    spec: PathBuf,
    /// JSON as for `solve`, with any number of measurements, or CSV with one on each line; `-` reads standard input. Repeat it
    /// for several files, with `KIND=` before the table of one kind
    #[arg(long, value_name = "FILE", required = true)]
    input: Vec<PathBuf>,
    /// The largest norm of an inlier's residual. Repeat it as `KIND=T` for the kinds that have their own
    #[arg(long, value_name = "T", required = true, value_parser = threshold)]
    threshold: Vec<(Option<String>, f64)>,
    /// Stop once a sample of inliers has been drawn with this probability
    #[arg(long, value_name = "P", default_value_t = Options::CONFIDENCE)]
    confidence: f64,
    /// The most minimal samples
    #[arg(long, value_name = "N", default_value_t = Options::MAX_ITERATIONS)]
    max_iterations: usize,
    /// The fewest minimal samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    min_iterations: usize,
    /// The loss of the final fit: `adaptive`, `squared`, `huber` or `cauchy`
    #[arg(long, value_name = "NAME", default_value = Loss::default().name())]
    loss: Loss,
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

fn threshold(text: &str) -> std::result::Result<(Option<String>, f64), std::num::ParseFloatError> {
    let (kind, number) =
        text.split_once('=').map_or((None, text), |(kind, number)| (Some(kind.to_owned()), number));
    Ok((kind, number.parse()?))
}

pub fn run(args: &Args) -> Result<()> {
    let refuse = |error: estimate::Error| Error::new(error.to_string());
    let mut options = Options::new(1.0);
    options.confidence = args.confidence;
    options.max_iterations = args.max_iterations;
    options.min_iterations = args.min_iterations;
    options.seed = args.seed;
    options.sampling = args.sampling;
    options.loss = args.loss;
    for &(_, threshold) in &args.threshold {
        options.threshold = threshold;
        options.check().map_err(refuse)?;
    }
    let planning = args.search.options();
    let written = planning.read_either(&args.spec)?;
    let estimation = match &written {
        Written::Spec(problem) => problem.estimation.clone(),
        Written::Estimator(file) => Some(file.estimation.clone()),
    };
    let Some(estimation) = &estimation else {
        let help = "add one, as in `estimate: {data: [points], model: {centre: [2]}, residual: points - centre}`";
        return Err(refuse(estimate::Error::NoEstimator).help(help));
    };
    let inputs = measurements::read(&args.input, estimation)?;
    let data = with_thresholds(&inputs, &args.threshold, estimation)?;
    let initial = args
        .initial
        .as_ref()
        .map(|path| instance::read_model(path, &estimation.fields, &estimation.fitted_names()));
    let initial = initial.transpose()?;
    let task = match initial.as_deref() {
        Some(model) if args.refine => Task::Refine(model),
        initial => Task::Estimate { initial },
    };
    let estimator = Loaded::new(written, Some(&args.spec), &planning)?;
    let estimate = estimator
        .run_estimator(&Job::new(task, &data, &inputs.shared, &options))
        .map_err(refuse)?;
    let report = report(&estimate, estimation, &data);
    if args.json { super::print(report) } else { super::print(in_words(&estimate, &report)) }
}

/// Each kind's measurements with the threshold that names it, or else the one that names none.
fn with_thresholds<'a>(
    inputs: &'a measurements::Inputs,
    thresholds: &[(Option<String>, f64)],
    estimation: &Estimation,
) -> Result<Vec<Data<'a, f64>>> {
    let names =
        || estimation.kinds.iter().map(|kind| kind.name.as_str()).filter(|name| !name.is_empty());
    for (index, (name, _)) in thresholds.iter().enumerate() {
        if let Some(name) = name.as_ref().filter(|name| names().all(|kind| kind != *name)) {
            let help = if estimation.names_kinds() {
                suggest(name, names())
            } else {
                "a spec has one kind, so give a bare number".to_owned()
            };
            return Err(Error::new(format!(
                "`--threshold` names `{}`, which is not a kind of measurement",
                name.escape_debug()
            ))
            .help(help));
        }
        if thresholds[..index].iter().any(|earlier| earlier.0 == *name) {
            return Err(Error::new("`--threshold` is given twice for the same measurements")
                .help("remove one"));
        }
    }
    let mut all = Vec::new();
    for (kind, table) in estimation.kinds.iter().zip(&inputs.kinds) {
        let given = |name: Option<&str>| {
            thresholds.iter().find(|entry| entry.0.as_deref() == name).map(|entry| entry.1)
        };
        let mut data = Data::new(&table.values);
        (data.weights, data.threshold) =
            (table.weights.as_deref(), given(Some(&kind.name)).or(given(None)));
        if data.threshold.is_none() && !table.values.is_empty() {
            return Err(Error::new(format!("`{}` has no threshold", kind.name)).help(format!(
                "add `--threshold {}=T`, or a bare number for every kind",
                kind.name
            )));
        }
        all.push(data);
    }
    Ok(all)
}

fn report(estimate: &Estimate<Vec<f64>>, estimation: &Estimation, data: &[Data<f64>]) -> Value {
    let solution = estimate
        .solution
        .as_ref()
        .map(|flat| instance::write(&estimation.fields, |i| flat[i].into()));
    let (mut flags, mut inliers) = (estimate.inliers.iter(), json!({}));
    for (kind, data) in estimation.kinds.iter().zip(data) {
        let own = (0..data.measurements.len() / estimation.measurement(kind).len()).zip(&mut flags);
        inliers[&kind.name] =
            own.filter(|(_, is_inlier)| **is_inlier).map(|(index, _)| index).collect();
    }
    let inliers = if estimation.names_kinds() { inliers } else { inliers[""].take() };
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
        "reason": estimate.reason.map(|reason| reason.to_string()),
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
    for (name, list) in report["inliers"].as_object().into_iter().flatten() {
        lines.push(format!("  inliers of {name}: {}", list.as_array().map_or(0, Vec::len)));
    }
    for (name, value) in solution {
        lines.push(format!("  {name} = {}", value.to_string().replace(',', ", ")));
    }
    lines.push(match estimate.reason {
        Some(reason) => {
            format!("{}: {reason}", if estimate.supported { "undetermined" } else { "unsupported" })
        }
        None => "the data determine this model".to_owned(),
    });
    lines.join("\n")
}
