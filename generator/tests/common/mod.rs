//! What the tests of rewriting and of choosing share.

use std::fs;
use std::process::Command;

use serde_json::Value;

/// What `analyze --json` says of a spec, and its trace. Its solver has to find all its scenes.
pub fn traced_analysis(spec: &str) -> (Value, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("spec.yaml"), spec).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_minsolve"));
    command.args(["analyze", "spec.yaml", "--json", "--effort", "0"]).current_dir(folder.path());
    let output = command.env("MINSOLVE_CACHE", "off").env("MINSOLVE_TRACE", "1").output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["accuracy"]["found"].as_f64().unwrap() >= 0.999, "{report}");
    (report, log)
}
