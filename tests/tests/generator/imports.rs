//! Imports follow the data flow: a stage uses only those before it, and no files import each other in a circle.

mod graph;

use std::collections::BTreeSet;

use self::graph::Imports;
use crate::support::{Folder, checkout};

/// Each crate with its stages in order. Cargo keeps the order of the crates.
const CRATES: [(&str, &[&str]); 8] = [
    ("generator/graph", &["error", "budget", "graph"]),
    ("generator/spec", &["spec", "language"]),
    ("generator/algebra", &["program", "algebra", "figures", "action"]),
    ("generator/planner", &["reformulate", "homotopy", "plan"]),
    ("generator/relaxations", &[]),
    ("generator", &["emit", "project", "commands"]),
    ("solvers/core", &["lane", "linear", "program", "solver", "action", "homotopy"]),
    ("solvers/autocal", &[]),
];

fn imports_of(name: &str) -> Imports {
    Imports::of(&checkout().join(name).join("src"))
}

#[test]
fn no_stage_uses_a_later_one() {
    for (name, stages) in CRATES {
        let place = |module: &str| {
            stages.iter().position(|&stage| module.split("::").next() == Some(stage))
        };
        for (user, used) in imports_of(name).edges() {
            assert!(
                place(user).zip(place(used)).is_none_or(|(user, used)| used <= user),
                "in {name}, {user} uses {used}"
            );
        }
    }
}

#[test]
fn no_files_import_each_other() {
    for (name, _) in CRATES {
        assert_eq!(imports_of(name).in_circles(), BTreeSet::new(), "in {name}");
    }
}

#[test]
fn a_circle_is_seen_through_groups_and_reexports() {
    let folder = Folder::new();
    folder
        .write("lib.rs", "mod a;\nmod c;\nmod d;\nuse d::D;")
        .write(
            "a/mod.rs",
            "mod one;\nmod two;\npub use one::One;\npub(crate) use self::two::{Two};",
        )
        .write("a/one.rs", "use std::fmt;\nuse super::{\n    Two as Other,\n};\npub struct One;")
        .write("a/two.rs", "use crate::{c::{self, C}};\npub struct Two;")
        .write("c.rs", "pub struct C;\nfn f() {\n    crate::a::One::new();\n}")
        .write("d.rs", "use crate::c::C;\npub struct D;");
    let circle = BTreeSet::from(["a::one", "a::two", "c"]);
    assert_eq!(Imports::of(&folder.path("")).in_circles(), circle);
    folder.write("c.rs", "pub struct C;\n#[cfg(test)]\nmod tests {\n    use crate::d::D;\n}");
    assert!(Imports::of(&folder.path("")).in_circles().is_empty());
}
