//! Each fault in a spec gets an error with its cause, its place and what to try.

use crate::support::{CIRCLE, Folder, assert_mentions};

#[track_caller]
fn refused(spec: &str, flags: &str, parts: &[&str]) {
    let error = Folder::new().write("bad.yaml", spec).run(&format!("analyze bad.yaml{flags}"));
    assert_mentions(&error.unwrap_err(), &[parts, &["help: "]].concat());
}

/// The circle's spec with one change.
#[track_caller]
fn changed(old: &str, new: &str, parts: &[&str]) {
    assert!(CIRCLE.contains(old));
    refused(&CIRCLE.replacen(old, new, 1), "", parts);
}

#[test]
fn the_report_underlines_the_fault() {
    let error = Folder::new()
        .write("bad.yaml", CIRCLE.replace("radius^2", "radius * raduis"))
        .run("analyze bad.yaml");
    let expected = "\
error: unknown name `raduis`
 --> bad.yaml:7:16
  |
7 |   r2: radius * raduis
  |                ^^^^^^
  = help: did you mean `radius`?
";
    assert_eq!(error.unwrap_err(), expected);
    changed("unknowns", "doc: déjà vu\nunknwons", &["bad.yaml:6:1", "did you mean `unknowns`"]);
}

#[test]
fn keys_and_names() {
    changed(
        "equations",
        "equatoins",
        &["unknown key `equatoins`", ":8:1", "did you mean `equations`"],
    );
    changed("nonzero: []", "unknowns: [z]", &["duplicate key `unknowns`", ":11:1"]);
    changed("  radius: []", "  line: []", &["duplicate key `line`", ":4:3"]);
    changed("[x, y]", "[x, x]", &["duplicate name `x`", ":5:15"]);
    changed("r2: ", "line: ", &["duplicate name `line`", ":7:3"]);
    changed("circle_and_line", "2-circles", &["cannot be a Rust identifier", ":1:7"]);
    changed("[x, y]", "[x, type]", &["`type` cannot be a Rust identifier", ":5:15"]);
    changed("name: circle_and_line\n", "", &["no `name`"]);
    changed("name", "version: 2\nname", &["unknown spec format `2`"]);
    changed("nonzero: []", "backend: homotpy", &["did you mean `homotopy`"]);
    changed("nonzero: []", "sample: {line: normal(3)}", &["does not define the input `radius`"]);
    changed("nonzero: []", "returns: [z]", &["`z` is not an unknown or an output"]);
    refused("", "", &["no `name`"]);
}

#[test]
fn expressions() {
    changed(
        "radius^2",
        "line + [1, 2]",
        &["shape mismatch", "a vector of 3 and a vector of 2", ":7:7"],
    );
    changed("radius^2", "line * line", &["shape mismatch", "dot(a, b)"]);
    changed("line[2]", "line[3]", &["index 3 is out of range", ":10:"]);
    changed("radius^2", "2 radius", &["expected an operator, found `radius`", "2*x"]);
    changed("radius^2", "dett(radius)", &["unknown function `dett`", "`det`"]);
    changed("radius^2", "det()", &["cannot take 0 arguments", "det(A)"]);
    changed("radius^2", "radius / 0", &["division by zero"]);
    changed("radius^2", "normal()", &["only allowed in `sample`"]);
    changed("radius^2", "[line[0], 1]", &["invalid YAML", "double quotes"]);
    changed("radius^2", "quotient(x^2 + radius, x + 1)", &["does not divide", ":7:7"]);
    for expression in ["abs(x)", "sqrt(x)", "sin(x)", "x^0.5", "2^x"] {
        changed("radius^2", &format!("{expression} + 1"), &["not a polynomial", ":7:7"]);
    }
}

#[test]
fn verdicts() {
    changed("[x, y]", "[x, y, z]", &["infinitely many", "dimension 1", "`z`", ":8:1"]);
    changed("  - x^2 + y^2 - r2\n", "", &["infinitely many", "dimension 1", "free"]);
    changed("nonzero: []", "  - x*y", &["no solution", "sample"]);
}

#[test]
fn budgets_name_their_flags() {
    changed("x^2", "x^100000000000", &["degree budget", "--max-degree", ":9:5"]);
    changed("radius^2", &format!("{}1{}", "(".repeat(5000), ")".repeat(5000)), &["--max-nesting"]);
    changed("radius^2", &format!("{}x", "-".repeat(5000)), &["--max-nesting"]);
    refused(CIRCLE, " --max-seconds 0", &["time budget", "--max-seconds"]);
    refused(CIRCLE, " --max-memory 0", &["memory budget", "--max-memory"]);
    refused(CIRCLE, " --max-degree 1", &["degree budget"]);
}

#[test]
fn fixed_limits() {
    changed("line: [3]", "line: [100000, 100000]", &["limit of 16384 entries"]);
    changed("radius^2", "radius^99999999", &["limit of 1024"]);
    changed("radius^2", "sum(eye(100000))", &["limit of 16384 entries"]);
    changed("radius^2", "sum(1 for i in 0..9999 for j in 0..9999 if i < 0)", &["operations"]);
    changed("radius^2", &"[".repeat(100_000), &["limit of 256 brackets"]);
    let doubling: String =
        (1..20).map(|i| format!("  f{i}(a): sum(f{}(a + k) for k in 0..9)\n", i - 1)).collect();
    changed("  r2: radius^2", &format!("  f0(a): a\n{doubling}  r2: f12(radius)"), &["operations"]);
    let aliases: String =
        (1..30).map(|i| format!("  a{i}: &a{i} [*a{0}, *a{0}, *a{0}]\n", i - 1)).collect();
    changed("  r2:", &format!("  a0: &a0 [1, 1]\n{aliases}  r2:"), &["limit"]);
}
