//! A solver's Rust module: the typed interface that all back ends share, around one back end's part.

use serde_json::json;

use super::fields::{field_list, rust_fields, with_size_names};
use super::program::{tape_source, tape_value};
use super::prose::{markdown_lines, one_line};
use super::{action, estimate, figures, homotopy, render};
use crate::graph::Problem;
use crate::plan::{Engine, Plan};
use crate::program::Scenes;

/// `Solutions` is an inline array up to this many bytes, and a `Vec` past it.
const MOST_INLINE: usize = 16 << 10;

/// Where a module comes from and goes to.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    /// The name of the spec's file.
    pub spec_file: &'a str,
    /// Whether other crates can use the module, so that its example can run as a doctest.
    pub is_public: bool,
}

pub fn module(problem: &Problem, plan: &Plan, origin: Origin) -> String {
    let (figures, scenes) = (&plan.record.figures, Scenes::new(problem));
    let (backend, back_substitution) = match &plan.engine {
        Engine::Action(plan) => (action::source(plan), None),
        Engine::Homotopy(engine) => {
            (homotopy::source(&problem.name, engine, plan), engine.back_substitution.as_ref())
        }
    };
    let context = json!({
        "name": problem.name,
        "source": one_line(origin.spec_file),
        "is_public": origin.is_public,
        "doc_lines": markdown_lines(&summary_or_doc(problem)),
        "doc_literal": format!("{:?}", problem.doc.trim()),
        "example_imports": if plan.tracker().is_some() { "{Options, sample, solve_with}" } else { "{sample, solve}" },
        "run": if plan.fit.is_some() { "run_and_fit" } else { "run" },
        "run_complex": match (&plan.fit, back_substitution) {
            (Some(_), _) => "unfitted_complex",
            (None, Some(_)) => "restated_complex",
            (None, None) => "run_complex",
        },
        "has_paths": plan.tracker().is_some(),
        "fit": plan.fit.as_ref().map(|fit| json!({
            "unknowns": fit.unknowns,
            "freedom": fit.freedom,
            "advance": tape_value(&fit.advance),
            "linearise": tape_value(&fit.linearise),
            "finish": tape_value(&fit.finish),
        })),
        "figures": figures,
        "figure_lines": figures::doc_lines(plan),
        "warnings": format!("{:?}", figures.warnings()),
        "inputs": rust_fields(&with_size_names(problem, &problem.inputs), "The input"),
        "input_fields": field_list(&problem.inputs),
        "returns": rust_fields(&with_size_names(problem, &problem.returns), "The value of"),
        "return_fields": field_list(&problem.returns),
        "estimator": estimate::source(problem),
        "unknowns": problem.unknown_names().join("`, `"),
        "input_len": problem.input_len(),
        "capacity": plan.capacity(),
        "inline": plan.capacity() * problem.sample.returns.len() * size_of::<f64>() <= MOST_INLINE,
        "operations": figures.operations,
        "filters": !problem.keep.is_empty(),
        "draws": scenes.draws,
        "scene": tape_source("SCENE", &scenes.tape),
        "back_substitution": back_substitution.map(|tape| tape_source("BACK_SUBSTITUTION", tape)),
        "backend": backend,
        "self_test": figures::self_test(plan),
    });
    render(minsolve_templates::MODULE, &context)
}

fn summary_or_doc(problem: &Problem) -> String {
    match problem.doc.trim() {
        "" => format!("The solver of `{}`.", problem.name),
        doc => doc.to_owned(),
    }
}
