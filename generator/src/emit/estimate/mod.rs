//! The estimator's part of a module: its typed interface, its tables and its programs.

mod derivatives;
mod inherit;
mod keep;
mod lower;
mod pose;

use serde_json::{Value, json};

use super::fields::rust_fields;
use super::program::{function, tape_source};
use super::prose::{markdown_lines, one_line};
use super::render;
use crate::graph::{Estimation, EstimatorFile, Field, MeasurementKind, Problem, flatten};
use lower::KindPlan;
pub use lower::{EstimatorPlan, SplitProgram};

/// The estimator's part of a solver's module. `None` if the spec has no `estimate` section.
pub fn source(problem: &Problem) -> Option<String> {
    Some(interface(
        problem.estimation.as_ref()?,
        &EstimatorPlan::of_spec(problem)?,
        &["super::SOLVER".to_owned()],
    ))
}

/// The module of an estimator file with this `file_name`. Those of its solvers are beside it.
pub fn module(file: &EstimatorFile, file_name: &str) -> String {
    let solvers: Vec<String> = file
        .solvers
        .iter()
        .map(|(_, problem)| format!("super::super::{}::SOLVER", problem.name))
        .collect();
    let doc = if file.doc.trim().is_empty() {
        format!("The estimator `{}`.", file.name)
    } else {
        file.doc.trim().to_owned()
    };
    let context = json!({
        "source": one_line(file_name),
        "doc_lines": markdown_lines(&doc),
        "estimator": interface(&file.estimation, &EstimatorPlan::of_file(file), &solvers),
    });
    render(minsolve_templates::ESTIMATOR_MODULE, &context)
}

fn interface(estimation: &Estimation, plan: &EstimatorPlan, solvers: &[String]) -> String {
    let kind = |kind: &MeasurementKind| {
        let data: Vec<Field> = estimation.data(kind).cloned().collect();
        let capitalised = kind
            .name
            .split('_')
            .filter(|word| !word.is_empty())
            .map(|word| word[..1].to_uppercase() + &word[1..]);
        json!({
            "name": kind.name,
            "type": capitalised.collect::<String>() + "Measurement",
            "fields": rust_fields(&data, "One measurement's part of"),
            "len": flatten(&data).len(),
        })
    };
    let shared: Vec<Field> = estimation.shared().cloned().collect();
    let tables = tables(plan, solvers);
    let indented = tables.lines().map(|line| format!("    {line}").trim_end().to_owned());
    let context = json!({
        "is_file": estimation.names_kinds(),
        "sample_size": estimation.samples[0].draws[0].count,
        "kinds": estimation.kinds.iter().map(kind).collect::<Vec<_>>(),
        "shared": rust_fields(&shared, "The input"),
        "shared_len": plan.shared_len,
        "model": rust_fields(&estimation.fields, "The value of"),
        "model_len": plan.report.outputs.len(),
        "fitted": estimation.fitted_names(),
        "tables": indented.collect::<Vec<_>>().join("\n"),
    });
    render(minsolve_templates::ESTIMATE, &context)
}

fn tables(plan: &EstimatorPlan, solvers: &[String]) -> String {
    let mut items = vec![
        format!(
            "/// The model's equations and their derivatives.\n{}",
            tape_source("EQUATIONS", &plan.equations.tape())
        ),
        format!("/// The fields of a `Model`.\n{}", tape_source("REPORT", &plan.report.tape())),
    ];
    let kinds: Vec<Value> = plan
        .kinds
        .iter()
        .enumerate()
        .map(|(index, kind)| kind_tables(index, kind, &mut items))
        .collect();
    let samples = plan.samples.iter().enumerate().map(|(index, sample)| {
        items.push(format!("/// From a sample to its solver's input.\n{}", tape_source(&format!("INSTANCE_{index}"), &sample.instance.tape())));
        json!({ "draws": format!("{:?}", sample.draws), "model_at": format!("{:?}", sample.model_at) })
    });
    let context = json!({
        "interface": format!("{:?}", plan.interface),
        "shared_len": plan.shared_len,
        "samples": samples.collect::<Vec<_>>(),
        "kinds": kinds,
        "parts": plan.parts.iter().map(|part| format!("{part:?}").replace("kind: ", "kind: Kind::")).collect::<Vec<_>>(),
        "solvers": solvers,
        "items": items,
    });
    render(minsolve_templates::ESTIMATOR, &context)
}

/// Adds the kind's functions and tables to `items`.
fn kind_tables(index: usize, kind: &KindPlan, items: &mut Vec<String>) -> Value {
    items.push(format!(
        "/// What depends on a measurement alone.\n{}",
        tape_source(&format!("COLUMNS_{index}"), &kind.columns.tape())
    ));
    if let Some(program) = &kind.nearly_kept {
        let source = tape_source(&format!("NEARLY_KEPT_{index}"), &program.tape());
        items.push(format!("/// Whether a measurement passes `keep` but for its noise.\n{source}"));
    }
    let mut row_program = |name: &str, doc: &str, SplitProgram { prepare, body }: &SplitProgram| {
        let (name, columns, results) =
            (format!("{name}_{index}"), kind.columns.outputs.len(), body.outputs.len());
        let (function, table) = (
            function(&name, doc, &["prepared", "columns"], body),
            format!("PREPARE_{}", name.to_uppercase()),
        );
        items.push(format!(
            "/// What `{name}` takes from the model alone.\n{}",
            tape_source(&table, &prepare.tape())
        ));
        items.push(function.source);
        let sizes =
            format!("columns: {columns}, results: {results}, registers: {}", function.registers);
        format!(
            "RowProgram {{ prepare: &{table}, body: minsolve_core::compiled_body!({name}, {sizes}) }}"
        )
    };
    json!({
        "data": kind.data.iter().map(|datum| format!("{datum:?}")).collect::<Vec<_>>(),
        "score": row_program("score", "A measurement's squared residual.", &kind.score),
        "linearise": row_program("linearise", "The same, then the residual with its derivatives.", &kind.linearise),
        "keep": kind.keep.as_ref().map(|keep| row_program("keep", "Positive if a measurement passes `keep`.", keep)),
        "nearly_kept": kind.nearly_kept.is_some(),
    })
}
