//! Follows a page from top to bottom in an empty folder, as its reader would.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::page::{Block, Example, Page, Step};
use crate::support::{Folder, MINSOLVE, built, checkout, git_url, output, succeed, unoptimised};

/// What a page that names the checkout's files gets a copy of.
const CHECKOUT: [&str; 8] =
    ["Cargo.toml", "Cargo.lock", "docs", "generator", "problems", "solvers", "templates", "tests"];
/// The user's data in the examples, and its place in the folder of reference data.
const DATA: [(&str, &str); 3] = [
    ("photos", "photos/fountain/jpeg"),
    ("database.db", "photos/fountain/database.db"),
    ("tracks.csv", "photos/fountain/views_00_01_02.csv"),
];
/// These build the whole project. `.ci/run` and the tests in `outside` do that, and a page does not do it again.
const WHOLE_BUILDS: [&str; 3] = ["cargo install ", "cargo test ", "pip install "];
/// In a checkout this is the `minsolve` command, which is built already.
const CARGO_RUN: &str = "cargo run --release -- ";

/// What a reader has at hand.
#[derive(Clone, Copy, PartialEq)]
pub enum Tools {
    /// The `minsolve` command and a shell.
    Command,
    /// Also cargo, CMake, a C compiler and `autocal`.
    Compilers,
    /// Also a `python` with the package, and the photographs if `MINSOLVE_SHARED` names their folder.
    All,
}

pub struct Reader {
    pub folder: Folder,
    tools: Tools,
    has_data: bool,
}

impl Reader {
    pub fn new(tools: Tools) -> Self {
        let folder = Folder::new();
        let has_data = tools == Tools::All && copy_data(&folder);
        Self { folder, tools, has_data }
    }

    /// Does what the tools allow, and compares what the page says is printed.
    pub fn follow(self, page: &Page) -> Self {
        if page.steps().any(|step| checkout_paths(&step.command).next().is_some()) {
            succeed(
                Command::new("cp")
                    .arg("-Rp")
                    .args(CHECKOUT)
                    .arg(self.folder.path(""))
                    .current_dir(checkout()),
            );
        }
        let mut python = String::new();
        for Block { place, text, example } in &page.blocks {
            match example {
                Example::File(name) => {
                    self.folder.write(name, text.replace("URL OF THIS REPOSITORY", &git_url()));
                }
                Example::Spec(name) => self.analyze(place, &format!("{name}.yaml"), text),
                Example::Library => {
                    let spec = "{name: a, import: library.yaml, unknowns: [x], equations: [x = 1]}";
                    self.folder.write("library.yaml", text);
                    self.analyze(place, "importer.yaml", spec);
                }
                Example::Section(path) => self.analyze(place, "host.yaml", &spliced(text, path)),
                Example::Commands(steps) => steps.iter().for_each(|step| self.take(place, step)),
                Example::Python(package) if self.can_run(text, package.as_deref()) => {
                    python += text
                }
                Example::Python(_) | Example::Unrun(_) | Example::Rust | Example::Diagram => {}
            }
        }
        if self.tools == Tools::All && !python.is_empty() {
            self.folder.write("page.py", python);
            self.shell("python page.py").unwrap_or_else(|error| panic!("{}: {error}", page.path));
        }
        self
    }

    fn can_run(&self, python: &str, package: Option<&str>) -> bool {
        let is_installed = |name| self.shell(&format!("python -c 'import {name}'")).is_ok();
        (self.has_data || !needs_data(python)) && package.is_none_or(is_installed)
    }

    /// Standard output if the line succeeds, otherwise standard error.
    pub fn shell(&self, line: &str) -> Result<String, String> {
        let commands = r#"minsolve() { "$MINSOLVE" "$@"; }; autocal() { "$AUTOCAL" "$@"; }"#;
        let mut shell = Command::new("sh");
        shell.arg("-ec").arg(format!("{commands}\n{line}")).current_dir(self.folder.path(""));
        shell.env("MINSOLVE", MINSOLVE).env("AUTOCAL", built("autocal"));
        output(unoptimised(&mut shell).env("MINSOLVE_CACHE", self.folder.path("cache")))
    }

    fn analyze(&self, place: &str, name: &str, spec: &str) {
        self.folder.write(name, spec);
        let analysis = self.shell(&format!("minsolve analyze {name}"));
        analysis.unwrap_or_else(|error| panic!("{place}: {error}"));
    }

    fn take(&self, place: &str, step: &Step) {
        let is_possible = !WHOLE_BUILDS.iter().any(|start| step.command.starts_with(start))
            && (self.tools != Tools::Command || !needs_compilers(step))
            && (self.has_data || !needs_data(&step.command));
        if !is_possible {
            return;
        }
        let result = self.shell(&step.command.replace(CARGO_RUN, "minsolve "));
        let (Ok(printed) | Err(printed)) = &result;
        assert!(
            result.is_err() == step.should_fail() && step.shows(printed),
            "{place}: this is not what the page shows:\n$ {}\n{printed}",
            step.command
        );
    }
}

fn needs_compilers(Step { command, .. }: &Step) -> bool {
    let starts = ["minsolve ", "MINSOLVE_TRACE=1 minsolve ", "sed ", CARGO_RUN];
    !starts.iter().chain(&WHOLE_BUILDS).any(|start| command.starts_with(start))
}

pub fn needs_data(text: &str) -> bool {
    text.split([' ', '"', '/', '\n']).any(|word| DATA.iter().any(|(name, _)| word == *name))
}

/// Tells whether there is any.
pub fn copy_data(folder: &Folder) -> bool {
    let Some(shared) = std::env::var_os("MINSOLVE_SHARED") else { return false };
    for (name, path) in DATA {
        let source = Path::new(&shared).join(path);
        succeed(Command::new("cp").arg("-RL").arg(source).arg(folder.path(name)));
    }
    // The reference data may be read-only.
    succeed(Command::new("chmod").args(["-R", "u+w"]).arg(folder.path("")));
    true
}

/// The words of a command that name files of the checkout.
pub fn checkout_paths(command: &str) -> impl Iterator<Item = &str> {
    let paths = command.split([' ', '"']).map(|word| word.trim_start_matches("./"));
    paths.filter(|path| path.split_once('/').is_some_and(|(top, _)| CHECKOUT.contains(&top)))
}

/// The spec at `path`, with `section` in the place of its own section of that name.
fn spliced(section: &str, path: &str) -> String {
    let spec = fs::read_to_string(checkout().join(path)).unwrap();
    let (key, mut is_inside) = (section.split_inclusive(':').next().unwrap(), false);
    let others = spec.split_inclusive('\n').filter(|line| {
        is_inside = line.starts_with(key) || (is_inside && line.starts_with([' ', '\n']));
        !is_inside
    });
    others.chain([section]).collect()
}
