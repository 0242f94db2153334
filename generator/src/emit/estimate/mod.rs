//! The estimator's part of a module: its typed interface, its tables and its programs.

mod derivatives;
mod inherit;
mod lower;

use serde_json::json;

use super::fields::{field_list, rust_fields};
use super::program::{function, tape_source};
use super::render;
use crate::graph::{Estimation, Field, Problem};
pub use lower::{EstimatorPlan, SplitProgram, model_fields};

/// The inputs as an estimator takes them.
pub struct EstimatorInputs {
    /// Each data input without its axis of measurements.
    pub measurement: Vec<Field>,
    pub shared: Vec<Field>,
}

impl EstimatorInputs {
    pub fn new(problem: &Problem, estimation: &Estimation) -> Self {
        let (mut measurement, mut shared) = (Vec::new(), Vec::new());
        let mut entries = estimation.measurement.iter().copied();
        for (field, axis) in problem.inputs.iter().zip(&estimation.axes) {
            let mut field = field.clone();
            match *axis {
                None => shared.push(field),
                Some(axis) => {
                    field.shape.remove(axis);
                    field.nodes = entries.by_ref().take(field.shape.iter().product()).collect();
                    measurement.push(field);
                }
            }
        }
        Self { measurement, shared }
    }
}

/// The names of the fitted values, in the order of the covariance.
pub fn fitted_names<'a>(problem: &'a Problem, estimation: &Estimation) -> Vec<&'a str> {
    estimation.model.iter().map(|fitted| problem.returns[fitted.field].name.as_str()).collect()
}

/// `None` if the spec has no `estimate` section.
pub fn source(problem: &Problem) -> Option<String> {
    let (estimation, plan) = (problem.estimation.as_ref()?, EstimatorPlan::new(problem)?);
    let (inputs, model) =
        (EstimatorInputs::new(problem, estimation), model_fields(problem, estimation));
    let tapes = [
        ("COLUMNS", "What depends on a measurement alone.", &plan.columns),
        ("PREPARE_SCORE", "What `score` takes from the model alone.", &plan.score.prepare),
        ("PREPARE_LINEARISE", "What `linearise` takes from it.", &plan.linearise.prepare),
        ("EQUATIONS", "The model's equations and their derivatives.", &plan.equations),
        ("REPORT", "The fields of a `Model`.", &plan.report),
    ];
    let tapes = tapes.map(
        |(name, doc, program)| json!({ "doc": doc, "source": tape_source(name, &program.tape()) }),
    );
    let bodies = [
        ("score", "A measurement's squared residual, and whether it is kept.", &plan.score.body),
        ("linearise", "The same, then the residual with its derivatives.", &plan.linearise.body),
    ];
    let bodies = bodies.map(|(name, doc, program)| {
        let function = function(name, doc, &["prepared", "columns"], program);
        json!({
            "name": name,
            "source": function.source,
            "results": program.outputs.len(),
            "registers": function.registers,
        })
    });
    let parts = plan.parts.iter().map(|part| format!("{part:?}").replace("kind: ", "kind: Kind::"));
    let mut context = json!({
        "sample_size": plan.sample_size,
        "measurement": rust_fields(&inputs.measurement, "One measurement's part of"),
        "measurement_len": estimation.measurement.len(),
        "shared": rust_fields(&inputs.shared, "The input"),
        "shared_len": estimation.shared.len(),
        "model": rust_fields(&model, "The value of"),
        "model_fields": field_list(&model),
        "model_len": plan.report.outputs.len(),
        "fitted": fitted_names(problem, estimation),
        "axes": format!("{:?}", estimation.axes),
        "roles": plan.inputs.iter().map(|role| format!("InputRole::{role:?}")).collect::<Vec<_>>(),
        "parts": parts.collect::<Vec<_>>(),
        "columns": plan.columns.outputs.len(),
        "bodies": bodies,
        "tapes": tapes,
    });
    let tables = render(minsolve_templates::ESTIMATOR, &context);
    let indented = tables.lines().map(|line| format!("    {line}").trim_end().to_owned());
    context["tables"] = indented.collect::<Vec<_>>().join("\n").into();
    Some(render(minsolve_templates::ESTIMATE, &context))
}
