//! A solver's Rust module: the typed interface that all back ends share, around one back end's part.

use serde_json::{Value, json};

use super::program::tape_source;
use super::prose::{markdown_lines, one_line};
use super::{action, figures, homotopy, render};
use crate::graph::{Field, Problem, ranges};
use crate::plan::{Engine, Plan};
use crate::program::Scenes;

/// `Solutions` is an inline array up to this many bytes, and a `Vec` past it.
const MOST_INLINE: usize = 16 << 10;

/// `source` is the name of the spec's file.
pub fn module(problem: &Problem, plan: &Plan, source: &str) -> String {
    let (figures, scenes) = (&plan.record.figures, Scenes::new(problem));
    let backend = match &plan.engine {
        Engine::Action(plan) => action::source(plan),
        Engine::Homotopy(plan) => homotopy::source(&problem.name, plan),
    };
    let context = json!({
        "name": problem.name,
        "source": one_line(source),
        "doc_lines": markdown_lines(&summary_or_doc(problem)),
        "doc_literal": format!("{:?}", problem.doc.trim()),
        "figures": figures,
        "figure_lines": figures::doc_lines(figures),
        "inputs": fields(&problem.inputs),
        "returns": fields(&problem.returns),
        "unknowns": problem.unknown_names().join("`, `"),
        "input_len": problem.input_len(),
        "capacity": plan.capacity(),
        "inline": plan.capacity() * problem.sample.returns.len() * size_of::<f64>() <= MOST_INLINE,
        "filters": !problem.keep.is_empty(),
        "draws": scenes.draws,
        "scene": tape_source("SCENE", &scenes.tape),
        "backend": backend,
        "self_test": figures::self_test(figures),
    });
    render(minsolve_templates::MODULE, &context)
}

fn summary_or_doc(problem: &Problem) -> String {
    match problem.doc.trim() {
        "" => format!("The solver of `{}`.", problem.name),
        doc => doc.to_owned(),
    }
}

fn fields(fields: &[Field]) -> Vec<Value> {
    let describe = |(field, range): (&Field, std::ops::Range<usize>)| {
        let shape = format!("{:?}", field.shape);
        json!({ "name": field.name, "shape": shape, "type": rust_type(&field.shape), "start": range.start })
    };
    ranges(fields).map(describe).collect()
}

fn rust_type(shape: &[usize]) -> String {
    match shape {
        [] => "f64".to_owned(),
        [rows] => format!("nalgebra::SVector<f64, {rows}>"),
        [rows, cols] => format!("nalgebra::SMatrix<f64, {rows}, {cols}>"),
        [count, rest @ ..] => format!("[{}; {count}]", rust_type(rest)),
    }
}
