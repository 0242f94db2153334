//! What the tests share.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use minsolve::{Interpreter, Options};
use serde_json::Value;

pub const MINSOLVE: &str = env!("CARGO_BIN_EXE_minsolve-under-test");

pub const CIRCLE: &str = "\
name: circle_and_line
inputs:
  line: [3]
  radius: []
unknowns: [x, y]
let:
  r2: radius^2
equations:
  - x^2 + y^2 - r2
  - line[0]*x + line[1]*y + line[2]
nonzero: []
";

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub fn git_url() -> String {
    format!("file://{}", checkout().display())
}

/// Another program of the build that this test is a part of.
pub fn built(name: &str) -> PathBuf {
    Path::new(MINSOLVE).with_file_name(name)
}

/// Has the `--release` builds that `command` starts be like debug builds, which take a fraction of the time and show that
/// the solvers work that way too. They share their dependencies, also with those of `tests/bindings`.
pub fn unoptimised(command: &mut Command) -> &mut Command {
    let settings = [
        ("OPT_LEVEL", "0"),
        ("BUILD_OVERRIDE_OPT_LEVEL", "0"),
        ("DEBUG_ASSERTIONS", "true"),
        ("OVERFLOW_CHECKS", "true"),
    ];
    command
        .envs(settings.map(|(key, value)| (format!("CARGO_PROFILE_RELEASE_{key}"), value)))
        .env("CARGO_BUILD_BUILD_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside"))
        .env_remove("CARGO_TARGET_DIR")
}

#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    output(command).unwrap_or_else(|error| panic!("{command:?}: {error}"))
}

/// Standard output if the command succeeds, otherwise standard error. A panic fails the test.
pub fn output(command: &mut Command) -> Result<String, String> {
    // Tests share no plans, with each other or with the user.
    let has_cache = command.get_envs().any(|(name, _)| name == "MINSOLVE_CACHE");
    let output = if has_cache { &mut *command } else { command.env("MINSOLVE_CACHE", "off") }
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.code().is_some() && !err.contains("panicked"), "{command:?}: {err}");
    if output.status.success() { Ok(out) } else { Err(format!("{err}{out}")) }
}

/// A folder outside the checkout, with a space and an accent in its name.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("my spécs ").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `minsolve` here with these words.
    pub fn run(&self, words: &str) -> Result<String, String> {
        output(Command::new(MINSOLVE).args(words.split(' ')).current_dir(self.0.path()))
    }

    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.run(words).unwrap()).unwrap()
    }
}

pub fn load(spec: &str) -> Interpreter {
    Interpreter::from_text(spec, &Options::default()).unwrap()
}

pub fn solutions(solver: &Interpreter, input: &[f64]) -> Vec<Vec<f64>> {
    let mut found = Vec::new();
    solver.solve(1, input, |_, solution| found.push(solution.to_vec()));
    found
}

/// The solutions are those expected, no more and no fewer, in any order.
#[track_caller]
pub fn assert_same(found: &[Vec<f64>], expected: &[&[f64]], tolerance: f64) {
    let close = |a: &[f64], b: &[f64]| {
        a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance * b.abs().max(1.0))
    };
    let all_there = expected.iter().all(|root| found.iter().any(|other| close(other, root)));
    assert!(all_there && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:?} in:\n{text}");
}

/// Seeded, so that a run is repeatable. `PROPTEST_CASES` asks for a longer one.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let asked = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok());
    proptest::test_runner::Config {
        cases: asked.unwrap_or(cases),
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
