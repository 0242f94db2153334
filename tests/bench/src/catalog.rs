//! The catalogue's tables, from the solvers' records and their times.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::time::Duration;

use minsolve_catalog::{Isa, Scene, Solver};
use minsolve_core::accuracy;
use serde_json::Value;

use crate::timing::{Times, time};
use crate::{FIRST_SEED, Outcome, three_digits};

/// A homotopy is timed on this many scenes, and its accuracy is that of its record.
const HOMOTOPY_SCENES: usize = 3;
/// An action matrix is timed on at most this many.
const TIMED_SCENES: usize = 2048;

pub struct Entry {
    pub solver: &'static Solver,
    record: Value,
    times: Times,
    /// On each scene of the sample; empty for a homotopy.
    pub errors: Vec<f64>,
}

pub fn read_json(path: &Path) -> Outcome<Value> {
    let text = fs::read_to_string(path)
        .map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    Ok(serde_json::from_str(&text)?)
}

/// A solver that was `compared` with a peer keeps those times, so that all tables agree.
pub fn measure(
    solver: &'static Solver,
    problems: &Path,
    count: usize,
    patience: Duration,
    compared: Option<Times>,
) -> Outcome<Entry> {
    let is_homotopy = solver.backend == "homotopy";
    let count = if is_homotopy { HOMOTOPY_SCENES } else { count };
    let scenes: Vec<Scene> = (FIRST_SEED..).take(count).map(|seed| solver.sample(seed)).collect();
    Ok(Entry {
        solver,
        record: read_json(&problems.join(format!("records/{}.json", solver.name)))?,
        times: compared.unwrap_or_else(|| {
            time(solver, &scenes[..count.min(TIMED_SCENES)], patience, || [0.0; 2])
        }),
        errors: if is_homotopy {
            Vec::new()
        } else {
            accuracy::errors(solver, Isa::best(), &scenes, count)
        },
    })
}

pub fn solvers(entries: &[Entry]) -> Outcome<String> {
    let mut text = "| Solver | Problem | Solutions | Rewritten | Template | `solve` | `solve_batch` | Found | Least certain family | Misses set aside |\n\
                    | --- | --- | --: | --- | --- | --: | --: | --- | --- | --: |\n"
        .to_owned();
    for Entry { solver, record, times, .. } in entries {
        let (name, accuracy) = (solver.name, &record["accuracy"]);
        let summary = solver.doc.split("\n\n").next().unwrap_or_default().replace('\n', " ");
        let families = accuracy["families"].as_array().into_iter().flatten();
        // The lower bound also shows a family that has few scenes, or many that were set aside.
        let worst =
            families.min_by(|a, b| number(&a["at_least"]).total_cmp(&number(&b["at_least"])));
        let worst = worst.map(|family| {
            format!("`{}`: {}", family["name"].as_str().unwrap_or_default(), tally(family))
        });
        let aside = |tally: &Value| tally["ill_conditioned"].as_u64().unwrap_or(0);
        let families = accuracy["families"].as_array().into_iter().flatten();
        let set_aside = aside(accuracy) + families.map(aside).sum::<u64>();
        let cells = [
            format!("[{name}](../problems/{name}.yaml)"),
            summary,
            record["solutions"].to_string(),
            if record["reformulation"].is_null() { "no" } else { "yes" }.to_owned(),
            if record["template"].is_object() {
                size(&record["template"])
            } else {
                "homotopy".to_owned()
            },
            three_digits(times.single),
            three_digits(times.batch),
            tally(accuracy),
            worst.unwrap_or_default(),
            set_aside.to_string(),
        ];
        writeln!(text, "| {} |", cells.join(" | "))?;
    }
    Ok(text)
}

pub fn sizes(entries: &[Entry], published: &Value) -> Outcome<String> {
    let mut text = "| Solver | Shipped | Smallest basis | Finds | Published | Smallest redundant | Finds | Published |\n\
                    | --- | --- | --- | --: | --- | --- | --: | --- |\n"
        .to_owned();
    for Entry { solver, record, .. } in entries {
        let theirs = &published["problems"][solver.name];
        if theirs.is_object() {
            let (basis, any) = (
                beside(&record["smallest_basis"], &theirs["basis"]),
                beside(&record["smallest"], &theirs["redundant"]),
            );
            writeln!(
                text,
                "| {} | {} | {basis} | {any} |",
                solver.name,
                size(&record["template"])
            )?;
        }
    }
    Ok(text)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn percent(share: &Value) -> String {
    format!("{}%", (number(share) * 1e4).round() / 100.0)
}

fn tally(tally: &Value) -> String {
    let judged =
        tally["scenes"].as_u64().unwrap_or(0) - tally["ill_conditioned"].as_u64().unwrap_or(0);
    format!("{} of {judged} (≥ {})", percent(&tally["found"]), percent(&tally["at_least"]))
}

fn size(size: &Value) -> String {
    format!("{}x{}", size["rows"], size["cols"])
}

fn beside(ours: &Value, theirs: &Value) -> String {
    let within = ["rows", "cols"].iter().all(|key| number(&ours[key]) <= number(&theirs[key]));
    let mark = if within && size(ours) != size(theirs) { "**" } else { "" };
    format!("{mark}{}{mark} | {} | {}", size(ours), percent(&ours["found"]), size(theirs))
}
