//! `minsolve analyze`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::search_flags::SearchFlags;
use crate::error::Result;
use crate::figures::Figures;
use crate::project::Interpreter;
use crate::words::counted;

/// Count a spec's solutions, and show how it would be solved
#[derive(clap::Args)]
#[command(after_help = "Example:\n  minsolve analyze problems/relpose_5pt.yaml --json")]
pub struct Args {
    /// The spec's YAML file
    spec: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let Interpreter { problem, plan, .. } = Interpreter::load(&args.spec, &args.search.options())?;
    let figures = &plan.record.figures;
    if args.json {
        return super::print(to_json(&problem.name, figures));
    }
    let mut lines = vec![
        format!(
            "{}: {} in {}",
            problem.name,
            counted(problem.equations.len(), "equation"),
            counted(problem.unknown_len(), "unknown")
        ),
        format!("  solutions   {}", figures.solutions),
    ];
    if figures.distinct != figures.solutions {
        lines.push(format!("  distinct    {}", figures.distinct));
    }
    lines.extend(figures.report());
    super::print(lines.join("\n"))
}

pub fn to_json(name: &str, figures: &Figures) -> Value {
    let mut value = json!(figures);
    value["name"] = name.into();
    value
}
