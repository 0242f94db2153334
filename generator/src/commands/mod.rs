//! The `minsolve` command. Results go to standard output; progress and messages to standard error.

mod advice;
mod analyze;
mod csv;
mod estimate;
mod generate;
mod histogram;
mod instance;
mod json;
mod measurements;
mod new;
mod relaxations;
mod search_flags;
mod solve;
mod sources;
mod symmetry;
mod timing;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  minsolve new circle                                 write a commented spec, circle.yaml
  minsolve analyze circle.yaml                        count its solutions
  minsolve solve circle.yaml --input instance.json    solve one instance without compiling
  minsolve estimate circle.yaml --input data.json --threshold 0.1
                                                      fit its model to data with outliers
  minsolve generate circle.yaml --out circle          write a Rust crate, with C and Python bindings
  minsolve generate circle.yaml --lang cpp --out .    write one C++ header";

/// Generates fast solvers for polynomial problems from short YAML specs.
#[derive(Parser)]
#[command(name = "minsolve", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    New(new::Args),
    Analyze(analyze::Args),
    Solve(solve::Args),
    Estimate(estimate::Args),
    Generate(generate::Args),
    Relaxations(relaxations::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(minsolve completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs a command line that starts with the program's name, and gives its exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let outcome = match Cli::parse_from(arguments).command {
        Command::New(args) => new::run(&args),
        Command::Analyze(args) => analyze::run(&args),
        Command::Solve(args) => solve::run(&args),
        Command::Estimate(args) => estimate::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Relaxations(args) => relaxations::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "minsolve", &mut script);
            print(String::from_utf8_lossy(&script).trim_end())
        }
    };
    match outcome {
        Ok(()) => 0,
        Err(error) => {
            eprintln!("error: {error}");
            1
        }
    }
}

/// Prints a result and a newline. A reader that has stopped listening, such as `head`, is no error.
fn print(text: impl std::fmt::Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}
