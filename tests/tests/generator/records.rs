//! Template-size regression: the catalogue against its records, and the same check for a user's spec.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::support::{CIRCLE, Folder, MINSOLVE, assert_mentions, checkout, output};

/// `.ci/run` skips this, and runs the same command as a step of its own.
#[test]
fn the_catalogue_regenerates_as_recorded() {
    let report =
        output(Command::new(MINSOLVE).args(["generate", "--check"]).current_dir(checkout()));
    assert_mentions(
        &report.unwrap_or_else(|error| panic!("{error}")),
        &["relpose_5pt: 10 solutions"],
    );
}

/// This guards the search itself, on the specs where it is quick.
#[test]
fn a_fresh_search_finds_the_recorded_templates() {
    let specs = [
        "abspose_p3p",
        "relpose_5pt",
        "relpose_shared_focal_6pt",
        "two_link_arm",
        "abspose_2p2r",
        "relpose_monodepth_two_focal_3pt",
    ];
    let mut command = Command::new(MINSOLVE);
    command
        .args(["generate", "--check", "--search"])
        .args(specs.map(|name| format!("problems/{name}.yaml")));
    let report = output(command.current_dir(checkout())).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(report.lines().filter(|line| !line.starts_with(' ')).count(), specs.len());
}

#[test]
fn sizes_are_at_or_under_the_published_ones() {
    let read = |path: String| -> Value {
        serde_json::from_str(&fs::read_to_string(checkout().join(path)).unwrap()).unwrap()
    };
    let within = |ours: &Value, theirs: &Value| {
        ["rows", "cols"]
            .iter()
            .all(|key| ours[key].as_u64().unwrap() <= theirs[key].as_u64().unwrap())
    };
    let published = read("problems/published.json".into());
    let mut redundant = 0;
    for (name, theirs) in published["problems"].as_object().unwrap() {
        let ours = read(format!("problems/records/{name}.json"));
        assert!(
            within(&ours["smallest_basis"], &theirs["basis"]),
            "{name}: {}",
            ours["smallest_basis"]
        );
        redundant += usize::from(within(&ours["smallest"], &theirs["redundant"]));
    }
    assert!(redundant >= 7, "only {redundant} are at the redundant size");
}

#[test]
fn a_change_shows_old_and_new_until_it_is_accepted() {
    let (folder, check) = (Folder::new(), "generate c.yaml --out crate --check");
    assert_mentions(&folder.write("c.yaml", CIRCLE).run(check).unwrap_err(), &["is missing"]);
    folder.run("generate c.yaml --out crate").unwrap();
    folder.write("c.yaml", format!("# a comment\n{CIRCLE}")).run(check).unwrap();
    let error =
        folder.write("c.yaml", CIRCLE.replace("x^2", "x^3 + x*y^2")).run(check).unwrap_err();
    assert_mentions(&error, &["solutions: 2 -> 3 (regression)", "template: ", "without --check"]);
    folder.run("generate c.yaml --out crate").unwrap();
    folder.run(check).unwrap();
    folder.write(
        "crate/src/circle_and_line.rs",
        folder.read("crate/src/circle_and_line.rs") + "// edit",
    );
    assert_mentions(&folder.run(check).unwrap_err(), &["circle_and_line.rs is out of date"]);
}

#[test]
fn a_search_that_a_budget_stopped_goes_on_to_the_shipped_start_system() {
    let (folder, shipped) = (Folder::new(), checkout().join("problems"));
    folder.write("a.yaml", fs::read(shipped.join("autocal_fguv0.yaml")).unwrap());
    // The first budgets may end in the exact count, before there is anything to save.
    let stopped = |seconds| {
        folder.run(&format!("generate a.yaml --out crate --max-seconds {seconds}")).unwrap_err()
    };
    let error = [1, 2, 3, 5, 8, 13, 21]
        .into_iter()
        .map(stopped)
        .find(|error| error.contains("goes on from"));
    assert_mentions(&error.unwrap(), &["--max-seconds", "autocal_fguv0.checkpoint"]);
    folder.run("generate a.yaml --out crate").unwrap();
    let [ours, theirs] = [folder.path("crate"), checkout().join("solvers/catalog")]
        .map(|root| fs::read(root.join("src/autocal_fguv0.start")).unwrap());
    assert!(ours == theirs && !folder.path("crate/records/autocal_fguv0.checkpoint").exists());
}

/// The files in `stored/` were written in format 1 and are never regenerated.
#[test]
fn format_1_still_opens() {
    let spec = checkout().join("tests/stored/stored.yaml");
    let report = output(Command::new(MINSOLVE).args(["analyze", "--json"]).arg(spec)).unwrap();
    let report: Value = serde_json::from_str(&report).unwrap();
    // A new search would give its own reason.
    assert_eq!(report["reason"], "it is stored in format 1");
    assert_eq!(
        (report["solutions"].as_u64(), report["accuracy"]["found"].as_f64()),
        (Some(4), Some(1.0))
    );
}

/// Its tuning is for error indicators that no longer exist.
#[test]
fn a_record_with_thresholds_of_error_indicators_still_opens() {
    let spec = checkout().join("tests/stored/indicators.yaml");
    let report = output(Command::new(MINSOLVE).args(["analyze", "--json"]).arg(spec)).unwrap();
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["reason"], "it is stored with thresholds");
    assert_eq!(report["accuracy"]["found"], 1.0);
}

#[test]
fn a_record_with_a_retired_step_gives_way_to_a_template_of_the_same_size() {
    let spec = checkout().join("tests/stored/essential.yaml");
    let report = output(Command::new(MINSOLVE).args(["analyze", "--json"]).arg(spec)).unwrap();
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(
        (&report["template"]["rows"], &report["template"]["cols"]),
        (&10.into(), &20.into())
    );
    assert_eq!((&report["solutions"], &report["accuracy"]["found"]), (&40.into(), &1.0.into()));
}

#[test]
fn a_start_system_in_the_tangent_of_an_angle_is_still_used() {
    let (folder, stored) = (Folder::new(), checkout().join("tests/stored"));
    let start = fs::read(stored.join("records/tangent.start")).unwrap();
    folder.write("a.yaml", fs::read(stored.join("tangent.yaml")).unwrap());
    folder.write("crate/records/tangent.start", &start).run("generate a.yaml --out crate").unwrap();
    assert!(fs::read(folder.path("crate/src/tangent.start")).unwrap() == start);
}

#[test]
fn more_retries_are_a_regression() {
    let spec = |gap: &str| {
        format!(
            "name: pair\ninputs: [b, c]\nunknowns: [x]\nequations: [x^2 + b*x + c]\nreformulate: false\n\
             sample: {{x: 'uniform(1, 2)', y: x + {gap}, b: -x - y, c: x*y}}"
        )
    };
    let folder = Folder::new();
    folder.write("a.yaml", spec("1")).run("generate a.yaml --out crate").unwrap();
    let error = folder.write("a.yaml", spec("1e-6")).run("generate a.yaml --out crate --check");
    assert_mentions(&error.unwrap_err(), &["scenes retried: 0% -> 100% (regression)"]);
}

#[test]
fn a_later_or_damaged_record_is_refused() {
    let folder = Folder::new();
    folder.write("c.yaml", CIRCLE).write("records/circle_and_line.json", r#"{"version": 2}"#);
    assert_mentions(
        &folder.run("analyze c.yaml").unwrap_err(),
        &["format 2", "circle_and_line.json"],
    );
    folder.write("records/circle_and_line.json", "{\n\"version\": 1,");
    assert_mentions(&folder.run("analyze c.yaml").unwrap_err(), &["line 2", "delete it"]);
}
