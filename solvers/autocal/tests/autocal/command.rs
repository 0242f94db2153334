//! The `autocal` command: what goes to which stream, and how it exits.
#![cfg(feature = "cli")]

use std::process::Command;

use crate::scene::{Motion, Scene};

/// Runs the command beside the scene's `tracks.csv`: success, output, messages, and the folder.
fn run(scene: Scene, arguments: &str) -> (bool, String, String, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let line = |row: &[f64]| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    std::fs::write(
        folder.path().join("tracks.csv"),
        scene.rows().chunks(6).map(line).collect::<String>(),
    )
    .unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_autocal"));
    let output = command.args(arguments.split(' ')).current_dir(&folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.success(), text(output.stdout), text(output.stderr), folder)
}

#[test]
fn json_has_the_fixed_keys_and_files_are_written() {
    let scene = Scene::new("fguv0", 1);
    let arguments = "tracks.csv --prior fguv0 --size 3000x2000 --json --colmap m --opencv k.yml --report r.html";
    let (success, output, messages, folder) = run(scene, arguments);
    assert!(success && messages.is_empty(), "{messages}");
    let json: serde_json::Value = serde_json::from_str(&output).unwrap();
    for (key, truth) in ["fx", "fy", "cx", "cy", "skew"].into_iter().zip(scene.camera) {
        assert!(
            (json[key].as_f64().unwrap() - truth).abs()
                <= 4.0 * json["sigma"][key].as_f64().unwrap()
        );
    }
    assert_eq!((&json["inliers"], &json["warnings"]), (&270.into(), &serde_json::json!([])));
    assert!(
        ["m/images.txt", "k.yml", "r.html"].iter().all(|name| folder.path().join(name).is_file())
    );
}

#[test]
fn a_warning_goes_to_standard_error_and_is_no_failure() {
    let scene = Scene { motion: Motion::Translation, ..Scene::new("ffuv0", 2) };
    let (success, output, messages, _) = run(scene, "tracks.csv --size 3000x2000");
    assert!(
        success && output.contains("prior ffuv0") && output.contains("(see warning)"),
        "{output}"
    );
    assert!(
        messages.starts_with("warning: fx") && messages.contains("pure translation"),
        "{messages}"
    );
}

#[test]
fn failures_exit_non_zero_with_their_cause() {
    let cases = [
        ("tracks.csv", "--size"),
        ("tracks.csv --size 3000", "3072x2048"),
        ("tracks.csv --size 3000x2000 --prior fgxyz", "character 3"),
        ("tracks.csv --size 3000x2000 --camera 1", "not one"),
        ("tracks.csv --size 3000x2000 --report ./tracks.csv", "input file"),
        ("tracks.csv --size 3000x2000 --opencv nowhere/k.yml", "folder does not exist"),
        (". --json", "three photographs, and 0 can be read"),
        ("other.csv --size 3000x2000", "cannot read other.csv"),
    ];
    for (arguments, cause) in cases {
        let (success, output, messages, _) = run(Scene::new("ff000", 3), arguments);
        assert!(
            !success && output.is_empty() && messages.contains(cause),
            "{arguments}: {messages}"
        );
    }
}

#[test]
fn version_help_and_completions_are_printed() {
    let cases = [
        ("--version", env!("CARGO_PKG_VERSION")),
        ("--help", "Examples:"),
        ("--completions zsh", "shared-focal"),
    ];
    for (arguments, expected) in cases {
        let (success, output, ..) = run(Scene::new("ff000", 4), arguments);
        assert!(success && output.contains(expected), "{output}");
    }
}
