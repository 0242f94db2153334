//! Where an action-matrix solver's time goes, and how many of its instances fail the check.

use std::fmt::Write;
use std::time::Duration;

use minsolve_catalog::{Scene, Solver};
use minsolve_core::solver::Stage;

use crate::timing::time_stages;
use crate::{FIRST_SEED, Outcome, three_digits};

const STAGES: [(Stage, &str); 7] = [
    (Stage::Coefficients, "Coefficients"),
    (Stage::Elimination, "Elimination"),
    (Stage::Polynomial, "Polynomial"),
    (Stage::Candidates, "Roots"),
    (Stage::Check, "Check"),
    (Stage::Retry, "Retries"),
    (Stage::Fallback, "Fallback"),
];
/// Enough to show one retry in a thousand.
const MOST_SCENES: usize = 2048;

/// A solver is stopped after each stage in turn, and a stage's share of a batch's time is the difference to the one before.
pub fn table(
    solvers: impl Iterator<Item = &'static Solver>,
    count: usize,
    patience: Duration,
) -> Outcome<String> {
    let names = STAGES.map(|stage| stage.1).join(" | ");
    let mut text = format!(
        "| Solver | Batch, µs | {names} | Retried | In double-double |\n| --- |{}\n",
        " --: |".repeat(STAGES.len() + 3)
    );
    for solver in solvers.filter(|solver| solver.backend == "action-matrix") {
        let scenes: Vec<Scene> =
            (FIRST_SEED..).take(count.min(MOST_SCENES)).map(|seed| solver.sample(seed)).collect();
        let (ends, retries) = time_stages(solver, &scenes, &STAGES.map(|stage| stage.0), patience);
        // Noise can make a stage that takes no time seem to end before the last one.
        let (total, mut before) = (ends.iter().copied().fold(0.0, f64::max), 0.0);
        write!(text, "| `{}` | {} |", solver.name, three_digits(total))?;
        for end in ends {
            write!(text, " {:.0}% |", 100.0 * (end.max(before) - before) / total)?;
            before = end.max(before);
        }
        let [retried, extended] = [retries.retried, retries.extended]
            .map(|count| 100.0 * count as f64 / scenes.len() as f64);
        writeln!(text, " {retried:.1}% | {extended:.1}% |")?;
    }
    Ok(text)
}
