//! `minsolve analyze`.

use std::path::PathBuf;
use std::time::Duration;

use minsolve_core::Isa;
use serde_json::{Value, json};

use super::search_flags::SearchFlags;
use super::timing::Times;
use super::{histogram, timing};
use crate::budget::Budget;
use crate::error::Result;
use crate::figures::{ExactCount, Figures};
use crate::graph::Problem;
use crate::plan::record::Record;
use crate::project::stores_of;
use crate::reformulate;
use crate::words::counted;
use crate::{files, plan};

/// How long `--time` repeats its passes.
const PATIENCE: Duration = Duration::from_millis(500);

/// Count a spec's solutions, and show how it would be solved
#[derive(clap::Args)]
#[command(after_help = "Example:\n  minsolve analyze problems/relpose_5pt.yaml --json")]
pub struct Args {
    /// The spec's YAML file
    spec: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also print the polynomial system that is solved
    #[arg(long)]
    show: bool,
    /// Draw the elimination template's pattern as an SVG image
    #[arg(long, value_name = "FILE")]
    draw: Option<PathBuf>,
    /// Measure the time of one call and of a batch, without compiling the solver
    #[arg(long)]
    time: bool,
    /// Draw the histogram of the errors on the spec's sample as an SVG image
    #[arg(long, value_name = "FILE.svg")]
    errors: Option<PathBuf>,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let options = args.search.options();
    let (problem, mut printed) = (options.read(&args.spec)?, None);
    let mut print_count = |count: ExactCount| {
        let is_new = printed.replace(count) != Some(count);
        if is_new && !args.json { super::print(count_lines(&problem, count)) } else { Ok(()) }
    };
    let request = options.provisional_request(stores_of(&args.spec));
    let plan = plan::plan_after_counting(&problem, &request, &options.budget(), &mut print_count)?;
    let (record, budget) = (&plan.record, options.budget());
    print_count(ExactCount {
        solutions: record.figures.solutions,
        distinct: record.figures.distinct,
    })?;

    let (notes, mut hints) = (
        plan::derivation(&problem, record, &budget)?.notes,
        reformulate::hints(&problem, &budget).unwrap_or_default(),
    );
    hints.extend(super::advice::slow_solver(&problem, &plan));
    let system = || plan::system(&problem, record, &budget);
    let shown = args.show.then(|| shown_lines(&system()?, record, &budget)).transpose()?;
    if let Some(path) = &args.draw {
        files::write_atomically(path, plan::picture(&system()?, record, &budget)?.as_bytes())?;
    }
    if let Some(path) = &args.errors {
        files::write_atomically(path, histogram::svg(&problem, &plan)?.as_bytes())?;
    }
    let classes = super::symmetry::count_up_to_symmetry(&problem, &plan);
    let times = args.time.then(|| timing::measure(&problem, &plan, PATIENCE));
    if args.json {
        let mut report = to_json(&problem.name, &record.figures);
        if let Some(classes) = classes {
            report["up_to_symmetry"] = classes.into();
        }
        if let Some(times) = &times {
            report["time"] = json!(times);
        }
        for (key, lines) in
            [("reformulation", notes), ("hints", hints), ("system", shown.unwrap_or_default())]
        {
            if !lines.is_empty() {
                report[key] = lines.into();
            }
        }
        return super::print(report);
    }
    let copies = classes
        .map(|count| format!("that count includes symmetric copies; up to symmetry it is {count}"));
    let sections = [
        labelled("symmetry", copies.as_slice()),
        labelled("rewritten", &notes),
        record.figures.report(),
        labelled("time", &times.map(time_lines).unwrap_or_default()),
        labelled("hint", &hints),
        labelled("system", &shown.unwrap_or_default()),
    ];
    super::print(sections.concat().join("\n"))
}

fn count_lines(problem: &Problem, count: ExactCount) -> String {
    let (equations, unknowns) = problem.size();
    let (equations, unknowns) = (counted(equations, "equation"), counted(unknowns, "unknown"));
    let mut text =
        format!("{}: {equations} in {unknowns}\n  solutions   {}", problem.name, count.solutions);
    if count.distinct != count.solutions {
        text += &format!("\n  distinct    {}", count.distinct);
    }
    text
}

fn time_lines(Times { call_us, batch_us, instances }: Times) -> Vec<String> {
    vec![
        format!(
            "{call_us:.2} us for one call, and {batch_us:.2} us for each instance in a batch of {instances}"
        ),
        format!(
            "measured on {} without compiling; the generated code is faster",
            Isa::best().name()
        ),
    ]
}

fn shown_lines(system: &Problem, record: &Record, budget: &Budget) -> Result<Vec<String>> {
    let mut lines = reformulate::show(system, budget)?;
    if let Some(template) = &record.action.plan {
        let (action, basis) = template.in_words(system);
        lines.push(format!("action: {action}, on the basis {}", basis.join(", ")));
    }
    Ok(lines)
}

/// The label stands before the first line only.
fn labelled(label: &str, lines: &[String]) -> Vec<String> {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels.zip(lines).map(|(label, line)| format!("  {label:12}{line}")).collect()
}

pub fn to_json(name: &str, figures: &Figures) -> Value {
    let mut value = json!(figures);
    value["name"] = name.into();
    value
}
