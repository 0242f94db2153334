//! `minsolve analyze`: what it explains, the cache, imports and budgets.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

const MANUAL: &str = include_str!("../../docs/templates.md");

const SPEC: &str = "name: heading
inputs: {from: [2, 2], to: [2, 2]}
unknowns: {a: angle, t: [2], depth: [2]}
equations:
  - (rotation([0, 0, 1], a) * hom(from[i]))[0..2] + t = depth[i] * to[i] for i in 0..2
  - depth[0] = 1
";

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Whether the command succeeds, and all that it prints.
    fn run(&self, words: &str) -> (bool, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_minsolve"));
        command.args(words.split(' ')).current_dir(self.0.path()).env("MINSOLVE_CACHE", "cache");
        let output = command.output().unwrap();
        (
            output.status.success(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    }

    #[track_caller]
    fn expect(&self, words: &str, succeeds: bool, parts: &[&str]) {
        let (success, text) = self.run(words);
        assert!(success == succeeds && parts.iter().all(|part| text.contains(part)), "{text}");
    }

    fn cached_record(&self) -> PathBuf {
        let entry = fs::read_dir(self.path("cache/plans-1")).unwrap().next().unwrap().unwrap();
        entry.path().join("heading.json")
    }
}

#[test]
fn the_count_comes_first_and_the_steps_are_explained() {
    let folder = Folder::with(&[("spec.yaml", SPEC)]);
    let count = "heading: 5 equations in 5 unknowns\n  solutions   2\n  rewritten   ";
    folder.expect("analyze spec.yaml --show", true, &[count, "substituted for `t`", "unknowns: "]);
}

#[test]
fn the_cache_is_read_by_analyze_but_not_by_generate() {
    let folder = Folder::with(&[("spec.yaml", SPEC)]);
    let first = folder.run("analyze spec.yaml --json");
    assert_eq!(folder.run("analyze spec.yaml --json"), first);
    let record = fs::read_to_string(folder.cached_record()).unwrap();
    let marked = record.replace("\"reason\": \"", "\"reason\": \"as cached, ");
    fs::write(folder.cached_record(), marked).unwrap();
    folder.expect("analyze spec.yaml", true, &["as cached"]);
    folder.expect("generate spec.yaml --out solver", true, &[]);
    assert_eq!(fs::read_to_string(folder.path("solver/records/heading.json")).unwrap(), record);
    folder.expect("generate spec.yaml --out solver --check", true, &[]);

    fs::write(folder.cached_record(), &record[..record.len() / 2]).unwrap();
    assert_eq!(folder.run("analyze spec.yaml --json"), first);
    fs::write(folder.path("spec.yaml"), SPEC.replace("depth[0] = 1", "depth[0]^2 = 1")).unwrap();
    folder.expect("analyze spec.yaml", true, &["solutions   4"]);
}

#[test]
fn a_cached_homotopy_is_not_measured_again() {
    let spec =
        "{name: heading, backend: homotopy, inputs: [a], unknowns: [x], equations: [x^3 = a]}";
    let folder = Folder::with(&[("spec.yaml", spec), ("eight.json", r#"{"a": 8}"#)]);
    let first = folder.run("analyze spec.yaml --json");
    let record = fs::read_to_string(folder.cached_record()).unwrap();
    fs::write(folder.cached_record(), record.replace("\"scenes\":", "\"scenes\":777")).unwrap();
    folder.expect("analyze spec.yaml --json", true, &["\"scenes\":777"]);
    folder.expect("solve spec.yaml --input eight.json", true, &["1 real solution", "x = 2"]);
    fs::write(folder.cached_record().with_extension("start"), "damaged").unwrap();
    assert_eq!(folder.run("analyze spec.yaml --json"), first);
}

#[test]
fn a_written_constraint_gets_a_hint() {
    let spec =
        "{name: turn, inputs: {k: []}, unknowns: [c, s], equations: [c^2 + s^2 = 1, c = k * s]}";
    let folder = Folder::with(&[("spec.yaml", spec)]);
    folder.expect("analyze spec.yaml", true, &["the kind `angle` can replace `c` and `s`"]);
}

#[test]
fn an_import_is_found_from_the_spec_and_blamed_in_its_own_file() {
    let spec = "{name: cube, import: lib/powers.yaml, unknowns: [x], equations: [cube(x) = eight]}";
    let library = "let:\n  eight: 8\n  square(a): a * a\n  cube(a): a * square(a)\n";
    let folder = Folder::with(&[("specs/cube.yaml", spec), ("specs/lib/powers.yaml", library)]);
    folder.expect("solve specs/cube.yaml", true, &["x = 2"]);
    fs::write(folder.path("specs/lib/powers.yaml"), library.replace("8", "27")).unwrap();
    folder.expect("solve specs/cube.yaml", true, &["x = 3"]);
    fs::write(folder.path("specs/lib/powers.yaml"), library.replace("a * a", "a * b")).unwrap();
    folder.expect("solve specs/cube.yaml", false, &["unknown name `b`", "powers.yaml:3:18"]);
}

#[test]
fn the_manual_shows_the_template_of_its_example() {
    let block =
        |language: &str| MANUAL.split(language).nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::with(&[("conics.yaml", block("```yaml\n"))]);
    let (command, shown) = block("```console\n$ minsolve ").split_once('\n').unwrap();
    folder.expect(
        command,
        true,
        &shown.lines().flat_map(|line| line.split("...")).collect::<Vec<_>>(),
    );
    let drawn = fs::read_to_string(folder.path("conics.svg")).unwrap();
    assert_eq!(drawn, include_str!("../../docs/conics.svg").replace('\r', ""));
}
