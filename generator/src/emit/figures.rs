//! A solver's figures in its module: their documentation, and the test that guards them.

use crate::figures::Figures;
use crate::graph::Backend;
use crate::plan::{Engine, Plan};

/// The generated test solves at most this many scenes, and one for every 20 that were measured.
const MOST_TEST_SCENES: usize = 100;
const FEWEST_TEST_SCENES: usize = 20;
/// It has to find all but one in this many, whatever was measured. Instruction sets round differently, so one miss is
/// no fault.
const SCENES_PER_MISS: usize = 20;

/// Lines of Markdown.
pub fn doc_lines(plan: &Plan) -> Vec<String> {
    let figures = &plan.record.figures;
    let Figures { solutions, backend, operations, accuracy, .. } = figures;
    let warnings = figures
        .warnings()
        .into_iter()
        .flat_map(|warning| [format!("**Warning:** {warning}."), String::new()]);
    let template = figures.template.map(|size| format!(", with a {size} template"));
    let unit = match backend {
        Backend::Homotopy => "complex multiply-adds in one Newton step",
        _ => "multiply-adds for one instance",
    };
    let mut rows = vec![
        ("", String::new()),
        ("---", "---".to_owned()),
        ("Complex solutions", solutions.to_string()),
        ("Back end", format!("{backend}{}", template.unwrap_or_default())),
        ("Operations", format!("{operations} {unit}")),
        ("Truth found", format!("{:#}", accuracy.sample)),
    ];
    if let Engine::Action(plan) = &plan.engine {
        let (action, basis) = &plan.monomials;
        rows.insert(4, ("Action", format!("`{action}`")));
        rows.insert(5, ("Basis", format!("`{}`", basis.join("`, `"))));
    }
    rows.extend(accuracy.all_roots.map(|tally| ("Every real root found", tally.to_string())));
    rows.extend(
        accuracy.worst_family().map(|family| {
            ("Worst family of scenes", format!("`{}`, {}", family.name, family.tally))
        }),
    );
    rows.extend(
        accuracy.round_numbers.map(|tally| ("Regular roots of round instances", tally.to_string())),
    );
    warnings
        .chain(rows.into_iter().map(|(label, value)| format!("| {label} | {value} |")))
        .collect()
}

/// The call that is the body of the module's test.
pub fn self_test(plan: &Plan) -> String {
    let figures = &plan.record.figures;
    if plan.tracker().is_some() {
        return "minsolve_core::homotopy::internal::check(&SOLVER, &PLAN)".to_owned();
    }
    let scenes = (figures.accuracy.sample.scenes / 20).clamp(FEWEST_TEST_SCENES, MOST_TEST_SCENES);
    format!(
        "minsolve_core::accuracy::check(&SOLVER, {scenes}, {})",
        scenes - scenes / SCENES_PER_MISS
    )
}
