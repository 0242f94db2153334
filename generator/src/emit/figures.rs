//! A solver's figures in its module: their documentation, and the test that guards them.

use crate::figures::Figures;
use crate::spec::Backend;

/// The generated test solves at most this many scenes, and one for every 20 that were measured.
const MOST_TEST_SCENES: usize = 100;

/// Lines of Markdown.
pub fn doc_lines(figures: &Figures) -> Vec<String> {
    let Figures { solutions, backend, operations, accuracy, .. } = figures;
    let template = figures.template.map(|size| format!(", with a {size} template"));
    vec![
        "| | |".to_owned(),
        "| --- | --- |".to_owned(),
        format!("| Complex solutions | {solutions} |"),
        format!("| Back end | {backend}{} |", template.unwrap_or_default()),
        format!("| Operations | {operations} |"),
        format!("| Truth found | {:.2}% of {} scenes |", 100.0 * accuracy.found, accuracy.scenes),
    ]
}

/// The call that is the body of the module's test.
pub fn self_test(figures: &Figures) -> String {
    let found = figures.accuracy.found;
    if figures.backend == Backend::Homotopy {
        return format!("minsolve_core::homotopy::internal::check(&SOLVER, &PLAN, {found:?})");
    }
    let scenes = (figures.accuracy.scenes / 20).clamp(4, MOST_TEST_SCENES);
    // Twice the measured share may be missed, and one more, since instruction sets round differently.
    let may_miss = 1 + (2.0 * (1.0 - found) * scenes as f64).ceil() as usize;
    format!(
        "minsolve_core::accuracy::check(&SOLVER, {scenes}, {})",
        scenes.saturating_sub(may_miss).max(1)
    )
}
