//! `minsolve solve`.

use std::path::PathBuf;

use minsolve_core::action::RootCount;
use serde_json::{Value, json};

use super::instance;
use super::search_flags::SearchFlags;
use crate::error::{Error, Result};
use crate::figures::samples;
use crate::graph::{Problem, Sample};
use crate::program::Scenes;
use crate::project::{Derivatives, Interpreter, stores_of};
use crate::spec::suggest;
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
    /// Draw that scene from this family of the spec's `scenes`
    #[arg(long, value_name = "FAMILY", requires = "sample")]
    scenes: Option<String>,
    /// Give all complex roots, each number as [real, imaginary]
    #[arg(long)]
    complex: bool,
    /// Also give the derivatives of each solution by the inputs
    #[arg(long, conflicts_with = "complex")]
    derivatives: bool,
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
        (None, Some(seed)) => {
            Scenes::of(&problem, family(&problem, args.scenes.as_deref())?).draw(seed).input
        }
        (None, None) if problem.inputs.is_empty() => Vec::new(),
        (None, None) => {
            let help = "give `--input FILE.json`, or `--sample 1` for a random instance";
            return Err(Error::new("the spec has inputs, but none were given").help(help));
        }
    };
    let solver = Interpreter::new(problem, stores_of(&args.spec), &options)?;
    solver.warnings().iter().for_each(|warning| eprintln!("warning: {}: {warning}", solver.name()));
    let returns = &solver.problem.returns;
    let (mut solutions, mut derivatives) = (Vec::new(), Vec::new());
    if args.complex {
        for root in solver.solve_complex(&input) {
            solutions.push(instance::write(returns, |i| {
                json!([root.solution[i].re, root.solution[i].im])
            }));
        }
    } else if args.derivatives {
        let differentiator = Derivatives::new(&solver.problem)?;
        solver.solve_roots(1, &input, &mut |_, flat, unknowns| {
            solutions.push(instance::write(returns, |i| flat[i].into()));
            let jacobian = differentiator.jacobian(&input, unknowns);
            derivatives.push(instance::write_jacobian(returns, &solver.problem.inputs, &jacobian));
        });
    } else {
        solver.solve(1, &input, |_, flat| {
            solutions.push(instance::write(returns, |i| flat[i].into()))
        });
    }
    let mut report = json!({ "solutions": solutions });
    if args.derivatives {
        report["derivatives"] = derivatives.clone().into();
    }
    let count = (solutions.is_empty() && !args.complex).then(|| solver.plan.count_roots(&input));
    if let Some(count) = &count {
        let RootCount { complex, rejected, near_misses, .. } = *count;
        report["why"] = json!({ "complex": complex, "failed_keep": rejected, "nearly_satisfied": near_misses, "message": explain(count).join("; ") });
    }
    if args.sample.is_some() {
        report["input"] = instance::write(&solver.problem.inputs, |i| input[i].into());
    }
    if args.json {
        return super::print(report);
    }
    let mut lines = report.get("input").map(|input| section("input", input)).unwrap_or_default();
    let kind = if args.complex { "complex" } else { "real" };
    lines.push(counted(solutions.len(), &format!("{kind} solution")));
    lines.extend(count.iter().flat_map(explain).map(|reason| format!("  {reason}")));
    for (index, solution) in solutions.iter().enumerate() {
        lines.extend(section(&format!("solution {}", index + 1), solution));
        for (name, by_input) in
            derivatives.get(index).and_then(Value::as_object).into_iter().flatten()
        {
            lines.extend(section(&format!("derivatives of its {name} by"), by_input));
        }
    }
    super::print(lines.join("\n"))
}

/// The family with this name, or else the sample.
fn family<'a>(problem: &'a Problem, name: Option<&str>) -> Result<&'a Sample> {
    let Some(name) = name else { return Ok(&problem.sample) };
    samples(problem).find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        Error::new(format!("the spec has no family of scenes `{}`", name.escape_debug()))
            .help(suggest(name, samples(problem).map(|entry| entry.0)))
    })
}

/// Why an instance has no solution.
fn explain(count: &RootCount) -> Vec<String> {
    let mut reasons = Vec::new();
    if count.undefined {
        reasons.push(
            "the spec's expressions are not finite on this input, as after a division by zero"
                .to_owned(),
        );
    }
    if count.complex > 0 {
        reasons.push(format!("{}, which --complex shows", counted(count.complex, "complex root")));
    }
    if count.rejected > 0 {
        reasons.push(format!(
            "{} failed `keep`, or gave a value that is not finite",
            counted(count.rejected, "real root")
        ));
    }
    if count.near_misses > 0 {
        let residual = Some(count.least_residual).filter(|residual| residual.is_finite());
        let residual = residual
            .map(|residual| format!(" (to {residual:.0e} of their terms)"))
            .unwrap_or_default();
        reasons.push(format!(
            "{} nearly satisfied the equations{residual}; with more equations than unknowns, \
             the inputs have to be consistent to about nine digits",
            counted(count.near_misses, "real point")
        ));
    }
    if reasons.is_empty() {
        reasons.push("no root was found, not even a complex one: the instance is inconsistent or degenerate, or `nonzero` removes its roots".to_owned());
    }
    reasons
}

fn section(title: &str, fields: &Value) -> Vec<String> {
    let line = |(name, value): (&String, &Value)| {
        format!("  {name} = {}", value.to_string().replace(',', ", "))
    };
    std::iter::once(format!("{title}:"))
        .chain(fields.as_object().into_iter().flatten().map(line))
        .collect()
}
