//! Imports follow the data flow: a stage of the generator uses only those before it.

use std::fs;
use std::path::Path;

use crate::support::checkout;

const STAGES: [&str; 13] = [
    "spec",
    "graph",
    "program",
    "algebra",
    "figures",
    "reformulate",
    "action",
    "homotopy",
    "plan",
    "emit",
    "relaxations",
    "project",
    "commands",
];

fn check(path: &Path, later: &[&str]) {
    // Unit tests may drive the whole generator.
    if path.ends_with("tests") {
        return;
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().for_each(|entry| check(&entry.unwrap().path(), later));
    }
    let text = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    for rest in text.split("crate::").skip(1) {
        let group = rest.strip_prefix('{').and_then(|group| group.split(';').next());
        for name in group.map_or(vec![rest], |group| group.split(',').collect()) {
            let name =
                name.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            assert!(!later.contains(&name), "{} uses {name}", path.display());
        }
    }
}

#[test]
fn no_stage_uses_a_later_one() {
    for (index, stage) in STAGES.iter().enumerate() {
        check(&checkout().join("generator/src").join(stage), &STAGES[index + 1..]);
    }
}
