//! The project as it is installed, packaged and depended on, outside the checkout.
//!
//! These take minutes, so `cargo test` leaves them out; `.ci/run` runs them with `--ignored`. What goes by git URL is the
//! last commit.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::manual::page::{Block, Example, Page};
use crate::manual::reader::{Reader, Tools, copy_data, needs_data};
use crate::support::{CIRCLE, Folder, assert_mentions, checkout, git_url, succeed, unoptimised};

/// The published crates that the commands are made of, and their folders.
const CRATES: [(&str, &str); 10] = [
    ("minsolve-templates", "templates"),
    ("minsolve-core", "solvers/core"),
    ("minsolve-catalog", "solvers/catalog"),
    ("minsolve-graph", "generator/graph"),
    ("minsolve-spec", "generator/spec"),
    ("minsolve-algebra", "generator/algebra"),
    ("minsolve-planner", "generator/planner"),
    ("minsolve-relaxations", "generator/relaxations"),
    ("minsolve", "generator"),
    ("minsolve-autocal", "solvers/autocal"),
];

fn cargo(folder: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(words.split(' ')).current_dir(folder);
    command
}

/// A release build into `folder` that takes the dependencies which the workspace has compiled, since those of `autocal`
/// take minutes. The project's own crates and the `others` are compiled anew, as in a debug build.
fn cargo_on_built_dependencies(folder: &Folder, words: &str, others: &[&str]) -> Command {
    let mut command = cargo(&folder.path(""), words);
    for name in CRATES.iter().map(|(name, _)| name).chain(others) {
        for setting in ["opt-level=0", "debug-assertions=true", "overflow-checks=true"] {
            command.arg(format!("--config=profile.release.package.{name}.{setting}"));
        }
    }
    command.env("CARGO_BUILD_BUILD_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    command.env("CARGO_TARGET_DIR", folder.path("target"));
    command
}

/// They need the files that the command carries in itself.
const GENERATIONS: [&str; 2] =
    ["generate a.yaml --out crate", "generate a.yaml --lang cpp --out include"];

/// Gives a folder in which `minsolve` has run the `GENERATIONS`.
fn assert_commands_work(binaries: &Path) -> Folder {
    let folder = Folder::new();
    folder.write("a.yaml", "{name: root, inputs: [a], unknowns: [x], equations: [x^2 = a]}");
    folder.write("a.json", r#"{"a": 2.25}"#);
    let run = |name: &str, words: &str| {
        succeed(
            Command::new(binaries.join(name)).args(words.split(' ')).current_dir(folder.path("")),
        )
    };
    for words in GENERATIONS {
        assert_mentions(&run("minsolve", words), &["2 solutions"]);
    }
    assert_mentions(&run("minsolve", "solve a.yaml --input a.json"), &["x = 1.5", "x = -1.5"]);
    assert_mentions(&run("autocal", "--version"), &["autocal"]);
    folder
}

#[test]
#[ignore = "builds a crate, and needs the Python package"]
fn the_tutorial_runs_to_its_end() {
    Reader::new(Tools::All).follow(&Page::read("docs/tutorial.md"));
}

#[test]
#[ignore = "builds a crate"]
fn one_solver_links_alone_and_a_build_script_reruns_only_when_its_spec_changes() {
    let reader = Reader::new(Tools::Compilers).follow(&Page::read("docs/linking.md"));
    let tree = reader.shell("cd pose && cargo tree").unwrap();
    assert!(
        tree.contains("minsolve-core") && !tree.contains("minsolve v") && !tree.contains("tera"),
        "{tree}"
    );
    let features = reader.shell("cd pose && cargo tree --format {p}[{f}]").unwrap();
    assert!(features.contains("[estimate]") && !features.contains("homotopy"), "{features}");
    let edit = |name: &str, change: fn(String) -> String| {
        reader.folder.write(name, change(reader.folder.read(name)));
        let log = reader.shell("cd crossing && cargo run --release -v 2>&1").unwrap();
        assert!(!log.contains("warning:"), "{log}");
        let parts = ["Running", "/crossing-", "build-script-build"];
        (log.lines().any(|line| parts.iter().all(|part| line.contains(part))), log)
    };
    let (reran, log) = edit("crossing/src/main.rs", |text| text + "\n");
    assert!(!reran && log.contains("0.600 0.800"), "{log}");
    let (reran, log) =
        edit("crossing/circle_and_line.yaml", |text| text.replace("radius^2", "radius^2 - 0.39"));
    assert!(reran && log.contains("0.600 0.500"), "{log}");
}

#[test]
#[ignore = "builds a crate"]
fn a_standalone_crate_is_clean_and_its_text_stays_text() {
    let folder = Folder::new();
    let doc = r#""*/ \" \\ {{ 1 }} {% x %}\n\n```\npanic!()\n```\n\n    panic!()\n\rcompile_error!(\"\");\u202e <script>[a]""#;
    folder.write("a.yaml", format!("{CIRCLE}doc: {doc}\n"));
    folder.write("b\n.yaml", "name: Odd\nunknowns: {flat: [], L: [1, 1, 2], Some: []}\nequations: [flat^2 = pi, L = 1, Some = 2]");
    folder.write("c.yaml", "{name: mean, spare: fit, inputs: {y: [3]}, unknowns: [x], equations: [x = y], sample: {x: normal(), y: x * ones(3)}}");
    folder.run("generate a.yaml c.yaml b\n.yaml --out solvers").unwrap();
    let root = folder.path("solvers");
    // Each module has its test and its example. The code in `doc` is neither.
    let report = succeed(unoptimised(&mut cargo(&root, "test --release")));
    assert_eq!(report.matches("ok. 3 passed; 0 failed; 0 ignored").count(), 2, "{report}");
    succeed(&mut cargo(&root, "fmt --all --check"));
    succeed(unoptimised(&mut cargo(&root, "clippy --release --all-targets -- -D warnings")));
}

#[test]
#[ignore = "builds a crate"]
fn the_crate_of_an_estimator_file_is_clean_whatever_its_names() {
    let folder = Folder::new();
    folder.write("a.yaml", "{name: one, inputs: {v: [1]}, unknowns: [m], equations: ['m = v[0]']}");
    let kind = |datum: &str| {
        format!("{{data: {{{datum}: []}}, residual: {datum} - m - int, keep: {datum} > int}}")
    };
    let (kinds, solver) =
        (["v", "class"].map(kind), "{spec: a.yaml, draw: {shared: 1}, inputs: {v: v - int}}");
    let text = format!(
        "{{estimator: Level, doc: '*/ \" {{{{ 1 }}}}', shared: [int], model: {{m: []}}, measurements: {{shared: {}, data: {}}}, solvers: [{solver}]}}",
        kinds[0], kinds[1]
    );
    folder.write("b.yaml", text).run("generate b.yaml --out level").unwrap();
    folder.run("generate b.yaml --out level --check").unwrap();
    succeed(&mut cargo(&folder.path("level"), "fmt --all --check"));
    succeed(unoptimised(&mut cargo(
        &folder.path("level"),
        "clippy --release --all-targets -- -D warnings",
    )));
    succeed(
        Command::new("cc")
            .args(["-x", "c++", "-Wall", "-Werror", "-fsyntax-only"])
            .arg(folder.path("level/c/include/Level_c.h")),
    );
}

#[test]
#[ignore = "builds a crate"]
fn the_commands_install_from_git() {
    let folder = Folder::new();
    let words = |name: &str| format!("install --locked --root . {name}");
    let source = ["--git".to_owned(), git_url()];
    succeed(unoptimised(cargo(&folder.path(""), &words("minsolve")).args(&source)));
    // Alone, `autocal` asks for other features of what kornia depends on.
    let others = ["kornia-image", "kornia-imgproc"];
    succeed(cargo_on_built_dependencies(&folder, &words("minsolve-autocal"), &others).args(source));
    assert_commands_work(&folder.path("bin"));
}

#[test]
#[ignore = "builds a crate"]
fn the_commands_and_the_manuals_programs_build_from_the_packages() {
    let folder = Folder::new();
    unpack_into_a_workspace(&folder);
    let programs = write_programs(&folder);
    succeed(&mut cargo_on_built_dependencies(&folder, "build --release", &["manual"]));
    let (binaries, has_data) = (folder.path("target/release"), copy_data(&folder));
    for (name, _) in programs.iter().filter(|(_, block)| has_data || !needs_data(&block.text)) {
        succeed(Command::new(binaries.join(name)).current_dir(folder.path("")));
    }
    // The packages lack nothing that the checkout's command writes.
    let generated = assert_commands_work(&binaries);
    for words in GENERATIONS {
        generated.run(&format!("{words} --check")).unwrap();
    }
}

/// It has the checkout's settings, versions and features, and room for a member `manual`.
fn unpack_into_a_workspace(folder: &Folder) {
    let mut package = cargo(checkout(), "package --allow-dirty --no-verify -p minsolve-c");
    package.args(CRATES.iter().flat_map(|(name, _)| ["-p", name]));
    succeed(package.env("CARGO_TARGET_DIR", folder.path("target")));
    let read = |path: &str| fs::read_to_string(checkout().join(path)).unwrap();
    let own = read("Cargo.toml");
    let mut settings = own[own.find("[workspace.package]").unwrap()..].to_owned();
    let mut members = vec!["manual".to_owned(), "features".to_owned()];
    settings += "\n[patch.crates-io]\n";
    for (name, path) in CRATES {
        let unpacked = format!("{name}-{}", env!("CARGO_PKG_VERSION"));
        let archive = format!("target/package/{unpacked}.crate");
        succeed(Command::new("tar").args(["xf", &archive]).current_dir(folder.path("")));
        assert_eq!(folder.read(&format!("{unpacked}/LICENSE")), read("LICENSE"), "{name}");
        settings = settings.replace(&format!("path = {path:?}"), &format!("path = {unpacked:?}"));
        settings += &format!("{name}.path = {unpacked:?}\n");
        members.push(unpacked);
    }
    folder
        .write(
            "Cargo.toml",
            format!("[workspace]\nresolver = \"3\"\nmembers = {members:?}\n{settings}"),
        )
        .write("Cargo.lock", read("Cargo.lock"))
        .write("features/Cargo.toml", read("tests/features/Cargo.toml"))
        .write("features/lib.rs", "");
}

/// Writes the crate `manual`, with a program for each Rust block that stands alone, and gives them by name.
fn write_programs(folder: &Folder) -> Vec<(String, Block)> {
    let blocks = Page::all().into_iter().flat_map(|page| page.blocks);
    let named = |block: Block| (block.place.replace(['/', '.', ':'], "_"), block);
    let programs: Vec<_> =
        blocks.filter(|block| matches!(block.example, Example::Rust)).map(named).collect();
    let mut solvers = BTreeSet::new();
    for (name, Block { text, .. }) in &programs {
        folder.write(&format!("manual/src/bin/{name}.rs"), format!("#![deny(warnings)]\n{text}"));
        let modules = text
            .split("minsolve_catalog::")
            .skip(1)
            .flat_map(|rest| rest.split([':', ';', ' ']).next());
        solvers.extend(
            modules
                .filter(|name| checkout().join(format!("solvers/catalog/src/{name}.rs")).exists()),
        );
    }
    let manifest = format!(
        "[package]\nname = \"manual\"\nedition = \"2024\"\n[dependencies]\n\
         minsolve.workspace = true\nminsolve-autocal.workspace = true\n\
         minsolve-catalog = {{ workspace = true, features = {:?} }}\n",
        Vec::from_iter(solvers)
    );
    folder.write("manual/Cargo.toml", manifest);
    programs
}

/// Otherwise one of them compiles the generator or the catalogue again. The cure is in `tests/features`.
#[test]
#[ignore = "needs the index of crates"]
fn the_builds_share_their_features() {
    let crates = |words: &str| -> BTreeSet<String> {
        let words =
            format!("tree --locked --prefix none --no-dedupe --format {{p}}[{{f}}] {words}");
        succeed(&mut cargo(checkout(), &words)).lines().map(str::to_owned).collect()
    };
    let name = |line: &String| line.split('[').next().unwrap().to_owned();
    let tested = crates("--edges normal,build,dev");
    let names: BTreeSet<String> = tested.iter().map(name).collect();
    for build in [
        "--edges normal,build",
        "--edges normal,build -p minsolve-c -p minsolve-features",
        "--edges normal,build -p minsolve-python",
    ] {
        let own = crates(build);
        let others: Vec<_> =
            own.difference(&tested).filter(|line| names.contains(&name(line))).collect();
        assert!(others.is_empty(), "{build}: {others:#?}");
    }
}
