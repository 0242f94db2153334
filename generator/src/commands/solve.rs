//! `minsolve solve`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::instance;
use super::search_flags::SearchFlags;
use crate::error::{Error, Result};
use crate::program::Scenes;
use crate::project::{Interpreter, records_beside};
use crate::words::counted;

const EXAMPLES: &str = r#"Examples:
  echo '{"line": [1, 0, -0.6], "radius": 1}' | minsolve solve circle.yaml --input -
  minsolve solve problems/relpose_5pt.yaml --sample 1 --json"#;

/// Solve one instance of a spec, without compiling anything
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The spec's YAML file
    spec: PathBuf,
    /// JSON with each input by name, matrices as lists of rows; `-` reads standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Solve the spec's random scene with this seed instead, and show its input
    #[arg(long, value_name = "SEED", conflicts_with = "input")]
    sample: Option<u64>,
    /// Give all complex roots, each number as [real, imaginary]
    #[arg(long)]
    complex: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let options = args.search.options();
    let problem = options.read(&args.spec)?;
    let input = match (&args.input, args.sample) {
        (Some(path), _) => instance::read(path, &problem.inputs)?,
        (None, Some(seed)) => Scenes::new(&problem).draw(seed).input,
        (None, None) if problem.inputs.is_empty() => Vec::new(),
        (None, None) => {
            let help = "give `--input FILE.json`, or `--sample 1` for a random instance";
            return Err(Error::new("the spec has inputs, but none were given").help(help));
        }
    };
    let solver = Interpreter::new(problem, vec![records_beside(&args.spec)], &options)?;
    let returns = &solver.problem.returns;
    let mut solutions = Vec::new();
    if args.complex {
        for root in solver.solve_complex(&input) {
            solutions.push(instance::write(returns, |i| {
                json!([root.solution[i].re, root.solution[i].im])
            }));
        }
    } else {
        solver.solve(1, &input, |_, flat| {
            solutions.push(instance::write(returns, |i| flat[i].into()))
        });
    }
    let mut report = json!({ "solutions": solutions });
    if args.sample.is_some() {
        report["input"] = instance::write(&solver.problem.inputs, |i| input[i].into());
    }
    if args.json {
        return super::print(report);
    }
    let mut lines = report.get("input").map(|input| section("input", input)).unwrap_or_default();
    let kind = if args.complex { "complex" } else { "real" };
    lines.push(counted(solutions.len(), &format!("{kind} solution")));
    for (index, solution) in solutions.iter().enumerate() {
        lines.extend(section(&format!("solution {}", index + 1), solution));
    }
    super::print(lines.join("\n"))
}

fn section(title: &str, fields: &Value) -> Vec<String> {
    let line = |(name, value): (&String, &Value)| {
        format!("  {name} = {}", value.to_string().replace(',', ", "))
    };
    std::iter::once(format!("{title}:"))
        .chain(fields.as_object().into_iter().flatten().map(line))
        .collect()
}
