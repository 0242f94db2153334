//! Times the catalogue, beside PoseLib where that is installed. One run gives all the manual's tables, so that they agree.

mod catalog;
mod comparison;
mod histograms;
mod poselib;
mod stages;
mod timing;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use minsolve_catalog::{Isa, SOLVERS};
use poselib::{PEERS, PoseLib};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Other seeds than those that the solvers were chosen, tuned or measured on.
const FIRST_SEED: u64 = 1 << 48;
/// The README repeats the first comparisons.
const HEADLINE_ROWS: usize = 5;

/// Times the catalogue on one thread, beside PoseLib where that is installed.
#[derive(Parser)]
#[command(
    after_help = "Example:\n  cargo run --release --bin minsolve-bench -- --poselib /usr/local --write"
)]
struct Args {
    /// The solvers to time [default: all]
    #[arg(value_name = "SOLVER", conflicts_with = "write")]
    solvers: Vec<String>,
    /// Compare with the PoseLib that is installed under this prefix
    #[arg(long, value_name = "DIR")]
    poselib: Option<PathBuf>,
    /// The folder of Eigen's headers
    #[arg(long, value_name = "DIR", default_value = "/usr/include/eigen3")]
    eigen: PathBuf,
    /// Scenes for each share found
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    scenes: u32,
    /// Each time is the best of the passes that fit in this many milliseconds
    #[arg(long, value_name = "MS", default_value_t = 400)]
    patience: u64,
    /// Put the tables in the README and the manual, instead of printing them
    #[arg(long, requires = "poselib")]
    write: bool,
}

fn main() -> ExitCode {
    run(&Args::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(args: &Args) -> Outcome<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (problems, count, patience) =
        (root.join("problems"), args.scenes as usize, Duration::from_millis(args.patience));
    if let Some(name) =
        args.solvers.iter().find(|&name| SOLVERS.iter().all(|solver| solver.name != name))
    {
        return Err(format!("the catalogue has no solver `{name}`").into());
    }
    let chosen = || {
        SOLVERS.iter().copied().filter(|solver| {
            args.solvers.is_empty() || args.solvers.iter().any(|name| name == solver.name)
        })
    };
    let mut comparisons = Vec::new();
    if let Some(prefix) = &args.poselib {
        let poselib = PoseLib::load(prefix, &args.eigen)?;
        for (solver, peer) in PEERS
            .iter()
            .filter_map(|(ours, peer)| Some((chosen().find(|solver| solver.name == *ours)?, peer)))
        {
            eprintln!("comparing {}", solver.name);
            let spec = problems.join(format!("{}.yaml", solver.name));
            comparisons.push(comparison::compare(
                solver,
                (&poselib, peer),
                &spec,
                count,
                patience,
            )?);
        }
    }
    let entries = chosen().inspect(|solver| eprintln!("timing {}", solver.name)).map(|solver| {
        let compared = comparisons.iter().find_map(|own| own.times_of(solver));
        catalog::measure(solver, &problems, count, patience, compared)
    });
    let entries = entries.collect::<Outcome<Vec<_>>>()?;
    let tables = [
        ("docs/catalog.md", "solvers", catalog::solvers(&entries)?),
        (
            "docs/catalog.md",
            "sizes",
            catalog::sizes(&entries, &catalog::read_json(&problems.join("published.json"))?)?,
        ),
        ("docs/performance.md", "samples", comparison::table(&comparisons, 0)?),
        ("docs/performance.md", "summary", comparison::summary(&comparisons)?),
        ("docs/performance.md", "rotations", comparison::table(&comparisons, 1)?),
        ("docs/performance.md", "stages", stages::table(chosen(), count, patience)?),
        (
            "README.md",
            "headline",
            comparison::table(&comparisons[..comparisons.len().min(HEADLINE_ROWS)], 0)?,
        ),
    ];
    if !args.write {
        println!("On {}, in microseconds.", Isa::best().name());
        let has_rows =
            |table: &&(&str, &str, String)| table.0 != "README.md" && table.2.lines().count() > 2;
        tables.iter().filter(has_rows).for_each(|(_, name, table)| print!("\n{name}:\n{table}"));
        return Ok(());
    }
    for (page, name, table) in tables {
        replace_table(&root.join(page), name, &table)?;
    }
    Ok(fs::write(root.join("docs/errors.svg"), histograms::svg(&entries)?)?)
}

/// A page has each table between the comments `<!-- table: NAME -->` and `<!-- end -->`.
fn replace_table(page: &Path, name: &str, table: &str) -> Outcome<()> {
    let (text, start, end) =
        (fs::read_to_string(page)?, format!("<!-- table: {name} -->\n"), "<!-- end -->");
    let parts =
        text.split_once(&start).and_then(|(before, rest)| Some((before, rest.split_once(end)?.1)));
    let (before, after) =
        parts.ok_or_else(|| format!("{} has no place for the table `{name}`", page.display()))?;
    Ok(fs::write(page, format!("{before}{start}\n{table}\n{end}{after}"))?)
}

fn three_digits(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize)
}
