//! `minsolve generate`.

use std::fs;
use std::path::{Path, PathBuf};

use super::search_flags::SearchFlags;
use super::sources::Sources;
use crate::emit::{File, Member};
use crate::error::{Error, Result};
use crate::figures::Figures;
use crate::files::Transaction;
use crate::graph::{Backend, Problem};
use crate::plan::record::Record;
use crate::plan::{self, Request};
use crate::project::{Destination, Ledger, Options, needs_template, record_file, stores_of};
use crate::words::counted;

const EXAMPLES: &str = "\
Examples:
  minsolve generate circle.yaml --out circle            a crate with your own solver
  minsolve generate circle.yaml --out circle --check    fail if it is stale or its template grew
  minsolve generate circle.yaml --lang cpp --out src    one C++ header, src/circle.hpp
  minsolve generate                                     the catalogue, from all of problems/";

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Language {
    /// A crate, with a C library and a Python package in its folders `c` and `python`
    #[default]
    Rust,
    /// One self-contained C++17 header for each spec
    Cpp,
}

/// Write each spec's solver and its record
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The specs and estimator files [default: all of problems/]
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Write a standalone crate or the headers here, instead of the catalogue
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The language of the solver
    #[arg(long, value_enum, default_value_t, requires_if("cpp", "out"))]
    lang: Language,
    /// Write nothing; fail if a file is out of date, showing the old and new figures
    #[arg(long)]
    check: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let options = args.search.options();
    let paths = match args.specs.is_empty() {
        true => Destination::catalog_of(None)?.specs()?,
        false => args.specs.clone(),
    };
    let named = Sources::read(&paths, &options)?;
    let destination = match &args.out {
        Some(folder) if args.lang == Language::Cpp => {
            refuse_what_has_no_header(&named, &options)?;
            Destination::Headers(folder.clone())
        }
        Some(folder) => Destination::Standalone(folder.clone()),
        None => {
            named.paths().try_for_each(|path| Destination::catalog_of(Some(path)).map(drop))?;
            Destination::catalog_of(args.specs.first().map(PathBuf::as_path))?
        }
    };
    // The crate also keeps the solvers that it has and that were not named this time.
    let mut kept = Sources::read(&destination.specs()?, &options)?.members;
    kept.retain(|other| {
        destination.has_module(&other.name)
            && named.members.iter().all(|own| own.name != other.name)
    });
    let mut members = [&named.members[..], &kept].concat();
    members.sort_by(|a, b| a.name.cmp(&b.name));
    let ledger = destination.ledger()?;
    if !args.check {
        ledger.check_ownership(&destination.crate_files(&members))?;
    }

    let mut job = Job {
        args,
        options,
        destination,
        ledger,
        files: Vec::new(),
        records: Vec::new(),
        changes: Vec::new(),
    };
    let mut reports = Vec::new();
    for (path, problem) in &named.specs {
        let figures = job.solver(path, problem, &members)?;
        if !args.json {
            let template = figures.template.map(|size| format!(" {size}")).unwrap_or_default();
            let Figures { solutions, backend, accuracy, .. } = &figures;
            super::print(format!(
                "{}: {}, {backend}{template}; {accuracy}",
                problem.name,
                counted(*solutions, "solution")
            ))?;
            if let Some(family) = accuracy.worst_family() {
                super::print(format!(
                    "  worst family of scenes: {}, {}",
                    family.name, family.tally
                ))?;
            }
            figures
                .evidence
                .iter()
                .try_for_each(|evidence| super::print(format!("  {evidence}")))?;
        }
        reports.push(super::analyze::to_json(&problem.name, &figures));
    }
    for (path, file) in &named.estimators {
        job.files.extend(job.destination.estimator_files(file, path));
        if !args.json {
            super::print(format!(
                "{}: an estimator of {}",
                file.name,
                counted(file.solvers.len(), "solver")
            ))?;
        }
    }
    for member in members.iter_mut().filter(|_| args.lang == Language::Rust) {
        member.features = job.destination.core_features(&member.name, &job.files)?;
    }
    job.files.extend(job.destination.crate_files(&members));
    let kept: Vec<PathBuf> =
        kept.iter().flat_map(|member| job.destination.paths_of(&member.name)).collect();
    let transaction = (!args.check).then(|| Transaction::begin(job.ledger.root())).transpose()?;
    // Another run may have written here meanwhile.
    job.ledger = job.destination.ledger()?;
    let (stale, edited) = job.ledger.stale(|path| {
        job.destination.keeps(path)
            || kept
                .iter()
                .chain(job.files.iter().map(|file| &file.path))
                .any(|wanted| wanted == path)
    });
    let ledger = args
        .out
        .is_some()
        .then(|| job.ledger.file_for(&job.files, |path| job.destination.keeps(path)));
    if let Some(transaction) = transaction {
        job.write(&transaction, ledger, &stale)?;
        edited.iter().for_each(|path| {
            eprintln!("kept {}: it is no longer used, but you edited it", path.display())
        });
        // Only now is their work safe.
        for (_, problem) in &named.specs {
            let _ = fs::remove_file(crate::homotopy::checkpoint(
                &job.destination.records(),
                &problem.name,
            ));
        }
    } else {
        job.records.extend(ledger);
        job.check(&stale)?;
    }
    if args.json { super::print(serde_json::Value::from(reports)) } else { Ok(()) }
}

/// It does so before any search.
fn refuse_what_has_no_header(named: &Sources, options: &Options) -> Result<()> {
    if let Some((path, _)) = named.estimators.first() {
        return Err(Error::new(format!(
            "{} is an estimator file, and a C++ header has only a solver",
            path.display()
        ))
        .help(
            "name the specs under its `solvers`, or leave out `--lang cpp` and use the C library",
        ));
    }
    let mut problems = named.specs.iter().map(|(_, problem)| problem);
    let homotopy = problems.find(|own| options.backend.unwrap_or(own.backend) == Backend::Homotopy);
    homotopy.map_or(Ok(()), |problem| Err(needs_template(problem)))
}

struct Job<'a> {
    args: &'a Args,
    options: Options,
    destination: Destination,
    ledger: Ledger,
    files: Vec<File>,
    /// The solvers' records and the ledger, which a run reads and so may always replace.
    records: Vec<File>,
    /// Figures that differ from those on record.
    changes: Vec<String>,
}

impl Job<'_> {
    fn solver(&mut self, path: &Path, problem: &Problem, members: &[Member]) -> Result<Figures> {
        let (records, name) = (self.destination.records(), &problem.name);
        let old = Record::read(&Record::path(&records, name))?;
        let checkpoint = crate::homotopy::checkpoint(&records, name);
        let request = Request {
            verify_only: self.args.check,
            checkpoints: (!self.args.check).then(|| records.clone()),
            ..self.options.request(
                [vec![records.clone(), self.destination.sources()], stores_of(path)].concat(),
            )
        };
        let budget = self.options.budget();
        let plan = plan::plan(problem, &request, &budget).map_err(|error| {
            match budget.is_spent() && checkpoint.is_file() {
                true => {
                    error.more_help(format!("the next run goes on from {}", checkpoint.display()))
                }
                false => error,
            }
        })?;
        let figures = plan.record.figures.clone();
        for change in old.iter().flat_map(|old| figures.changes_from(&old.figures)) {
            let verdict = if change.is_regression { " (regression)" } else { "" };
            self.changes.push(format!("{name}: {}{verdict}", change.text));
        }
        figures.warnings().iter().for_each(|warning| eprintln!("warning: {name}: {warning}"));
        self.records.push(record_file(problem, &plan, &records));
        self.files.extend(self.destination.solver_files(problem, &plan, path, members)?);
        Ok(figures)
    }

    fn check(&self, orphans: &[PathBuf]) -> Result<()> {
        let stale =
            self.files.iter().chain(&self.records).filter_map(|file| match fs::read(&file.path) {
                Ok(bytes) if same_but_for_line_ends(&bytes, &file.bytes) => None,
                Ok(_) => Some(format!("{} is out of date", file.path.display())),
                Err(_) => Some(format!("{} is missing", file.path.display())),
            });
        let orphans = orphans
            .iter()
            .map(|path| format!("{} has no spec, or is no longer generated", path.display()));
        let faults: Vec<String> =
            self.changes.iter().cloned().chain(stale).chain(orphans).collect();
        if faults.is_empty() {
            return Ok(());
        }
        Err(Error::new(format!(
            "the generated files do not match the specs\n  {}",
            faults.join("\n  ")
        ))
        .help("to accept this, run the same command without --check"))
    }

    /// `ledger` is the new one, if the destination has any.
    fn write(
        &self,
        transaction: &Transaction,
        ledger: Option<File>,
        orphans: &[PathBuf],
    ) -> Result<()> {
        self.ledger.check_ownership(&self.files)?;
        let interim = ledger.as_ref().map(|_| self.ledger.interim_file(&self.files));
        let files = interim.iter().chain(&self.files).chain(&self.records);
        transaction.write(files.map(|file| (&*file.path, &*file.bytes)))?;
        self.changes.iter().for_each(|change| eprintln!("accepted {change}"));
        for path in orphans {
            self.ledger.remove(path)?;
            eprintln!("removed {}, which is no longer generated", path.display());
        }
        transaction.write(ledger.iter().map(|file| (&*file.path, &*file.bytes)))
    }
}

/// Git may check text out with CRLF.
fn same_but_for_line_ends(found: &[u8], wanted: &[u8]) -> bool {
    found == wanted
        || minsolve_core::text::decode(found).is_ok_and(|text| text.as_bytes() == wanted)
}
