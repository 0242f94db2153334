//! Small programs that are built and run outside the checkout, as users would.
//!
//! They take minutes, so `cargo test` leaves them out; `.ci/run` runs them with `--ignored`. They build
//! without optimisation, which also shows that the solvers work in a debug build.

use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::support::{CIRCLE, Folder, assert_mentions, checkout, output};

/// The builds share a target folder, where one test's program would replace another's.
fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// All builds share their dependencies.
pub fn cargo(folder: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(words.split(' ')).current_dir(folder);
    command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside"));
    for profile in ["DEV", "TEST"] {
        command.env(format!("CARGO_PROFILE_{profile}_DEBUG"), "false");
        command.env(format!("CARGO_PROFILE_{profile}_OPT_LEVEL"), "0");
    }
    command
}

#[track_caller]
fn succeed(command: &mut Command) -> String {
    output(command).unwrap_or_else(|error| panic!("{command:?}: {error}"))
}

fn manifest(dependencies: &str) -> String {
    format!(
        "[package]\nname = \"app\"\nversion = \"0.0.0\"\nedition = \"2024\"\n\n[dependencies]\n{dependencies}\n"
    )
}

fn git_url() -> String {
    format!("file://{}", checkout().display())
}

#[test]
#[ignore = "builds a crate"]
fn one_solver_by_git_url() {
    let _turn = take_turn();
    let folder = Folder::new();
    let dependency =
        format!("minsolve-catalog = {{ git = {:?}, features = [\"relpose_5pt\"] }}", git_url());
    folder
        .write("Cargo.toml", manifest(&dependency))
        .write("src/main.rs", crate::manual::block("linking.md", "rust", 0));
    assert_mentions(&succeed(&mut cargo(&folder.path(""), "run -q")), &["t = [1.000, "]);
    let tree = succeed(&mut cargo(&folder.path(""), "tree"));
    assert!(
        tree.contains("minsolve-core") && !tree.contains("minsolve v") && !tree.contains("tera"),
        "{tree}"
    );
}

#[test]
#[ignore = "builds a crate"]
fn the_homotopy_page_calls_a_solver() {
    let _turn = take_turn();
    let (folder, catalog) = (Folder::new(), checkout().join("solvers/catalog"));
    let dependency =
        format!("minsolve-catalog = {{ path = {catalog:?}, features = [\"autocal_ff000\"] }}");
    let program = format!("fn main() {{\n{}}}\n", crate::manual::block("homotopy.md", "rust", 0));
    folder.write("Cargo.toml", manifest(&dependency)).write("src/main.rs", program);
    assert_mentions(&succeed(&mut cargo(&folder.path(""), "run -q")), &["solutions, 0 paths lost"]);
}

#[test]
#[ignore = "builds a crate"]
fn a_standalone_crate_is_clean_and_its_text_stays_text() {
    let _turn = take_turn();
    let folder = Folder::new();
    let doc = r#""*/ \" \\ {{ 1 }} {% x %}\n\n```\npanic!()\n```\n\n    panic!()\n\rcompile_error!(\"\");\u202e <script>[a]""#;
    folder.write("a.yaml", format!("{CIRCLE}doc: {doc}\n"));
    folder.write("b\n.yaml", "name: Odd\nunknowns: {flat: [], L: [1, 1, 2], Some: []}\nequations: [flat^2 = pi, L = 1, Some = 2]");
    folder.run("generate a.yaml b\n.yaml --out solvers").unwrap();
    let root = folder.path("solvers");
    // Each module has its test and its example. The code in `doc` is neither.
    let report = succeed(&mut cargo(&root, "test"));
    assert_eq!(report.matches("ok. 2 passed; 0 failed; 0 ignored").count(), 2, "{report}");
    succeed(&mut cargo(&root, "fmt --all --check"));
    succeed(&mut cargo(&root, "clippy --all-targets -- -D warnings"));
}

#[test]
#[ignore = "builds a crate"]
fn a_build_script_reruns_only_when_its_spec_changes() {
    let _turn = take_turn();
    let folder = Folder::new();
    let (core, generator) = (checkout().join("solvers/core"), checkout().join("generator"));
    let dependencies = format!(
        "minsolve-core.path = {core:?}\n[build-dependencies]\nminsolve.path = {generator:?}"
    );
    folder.write("Cargo.toml", manifest(&dependencies)).write("circle_and_line.yaml", CIRCLE);
    folder.write("build.rs", crate::manual::block("linking.md", "rust", 1));
    folder.write("src/main.rs", crate::manual::block("linking.md", "rust", 2));
    let run = || {
        let output = cargo(&folder.path(""), "run -v").output().unwrap();
        let [out, log] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success() && !log.contains("warning:"), "{log}");
        (
            out,
            log.lines().any(|line| {
                line.contains("Running")
                    && line.contains("/app-")
                    && line.contains("build-script-build")
            }),
        )
    };
    assert!(matches!(run(), (out, true) if out.contains("0.600 0.800")));
    folder.write("src/main.rs", folder.read("src/main.rs") + "\n");
    assert!(!run().1);
    folder.write("circle_and_line.yaml", CIRCLE.replace("radius^2", "radius^2 - 0.39"));
    assert!(matches!(run(), (out, true) if out.contains("0.600 0.500")));
}

fn assert_commands_work(folder: &Folder, binaries: &Path) {
    let run = |name: &str, words: &str| {
        succeed(
            Command::new(binaries.join(name)).args(words.split(' ')).current_dir(folder.path("")),
        )
    };
    run("minsolve", "new circle");
    assert_mentions(
        &run("minsolve", "generate circle.yaml --out circle --effort 0"),
        &["2 solutions"],
    );
    assert!(folder.path("circle/core/src/lib.rs").is_file());
    assert_mentions(&run("autocal", "--version"), &["autocal"]);
}

#[test]
#[ignore = "builds a crate"]
fn the_commands_install_from_git() {
    let _turn = take_turn();
    let folder = Folder::new();
    succeed(
        cargo(
            &folder.path(""),
            "install --debug --locked --root . minsolve minsolve-autocal --git",
        )
        .arg(git_url()),
    );
    assert_commands_work(&folder, &folder.path("bin"));
}

#[test]
#[ignore = "builds a crate"]
fn the_commands_build_from_their_packages() {
    let _turn = take_turn();
    let crates =
        ["minsolve-templates", "minsolve-core", "minsolve-catalog", "minsolve", "minsolve-autocal"];
    succeed(
        cargo(checkout(), "package --allow-dirty --no-verify")
            .args(crates.iter().flat_map(|name| ["-p", name])),
    );
    let (folder, target) = (Folder::new(), Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside"));
    let unpacked = crates.map(|name| format!("{name}-{}", env!("CARGO_PKG_VERSION")));
    let mut workspace =
        format!("[workspace]\nresolver = \"3\"\nmembers = {unpacked:?}\n[patch.crates-io]\n");
    for (name, path) in crates.iter().zip(&unpacked) {
        succeed(
            Command::new("tar")
                .arg("xf")
                .arg(target.join(format!("package/{path}.crate")))
                .current_dir(folder.path("")),
        );
        workspace += &format!("{name}.path = {path:?}\n");
    }
    folder
        .write("Cargo.toml", workspace)
        .write("Cargo.lock", std::fs::read(checkout().join("Cargo.lock")).unwrap());
    succeed(&mut cargo(&folder.path(""), "build --bins"));
    assert_commands_work(&folder, &target.join("debug"));
}

#[test]
#[ignore = "builds a crate"]
fn the_tutorial_runs_to_its_end() {
    let _turn = take_turn();
    let folder = crate::manual::follow_tutorial();
    folder.write(
        "Cargo.toml",
        manifest(&crate::manual::block("tutorial.md", "toml", 0).replace("[dependencies]", "")),
    );
    folder.write("src/main.rs", crate::manual::block("tutorial.md", "rust", 0));
    let printed = succeed(&mut cargo(&folder.path(""), "run -q"));
    assert_eq!(printed, crate::manual::block("tutorial.md", "text", 0));
}
