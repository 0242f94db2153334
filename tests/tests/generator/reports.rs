//! What `analyze` says beyond the count: times, errors and symmetric copies.

use crate::support::{Folder, assert_mentions};

const ROOT: &str =
    "{name: a, inputs: [c], unknowns: [x], equations: [x^3 = c], sample: {x: normal(), c: x^3}}";

#[test]
fn it_times_a_solver_and_draws_every_scenes_error() {
    let folder = Folder::new();
    let report = folder.write("a.yaml", ROOT).json("analyze a.yaml --time --errors e.svg --json");
    assert!(["call_us", "batch_us"].iter().all(|key| report["time"][key].as_f64().unwrap() > 0.0));
    let svg = folder.read("e.svg");
    let counts = svg.split("<title>").skip(1).map(|rest| rest.split('<').next().unwrap());
    assert_eq!(counts.map(|count| count.parse::<usize>().unwrap()).sum::<usize>(), 10_000);
    assert_mentions(&svg, &["10000 noise-free scenes", "; 0 with an error of 1e-6 or more"]);

    folder.write("a.yaml", ROOT.replace("x: normal(), c: x^3", "c: normal()"));
    assert_mentions(
        &folder.run("analyze a.yaml --errors f.svg").unwrap_err(),
        &["true solution", "`sample`"],
    );
}

#[test]
fn it_says_how_many_solutions_are_symmetric_copies() {
    let cases = [
        ("equations: ['x^2 + y = c', 'y^3 + y = c + 1']", 6, Some(3)),
        ("equations: ['x^3 + y = c', 'y^2 + y = c + 1']", 6, Some(2)),
        ("equations: ['x^2 + x + y = c', 'y^3 + y = c + 1']", 6, None),
        (
            "equations: ['x + y = c', 'x * y = 1'], backend: homotopy, symmetries: [{x: y, y: x}]",
            2,
            Some(1),
        ),
    ];
    for (rest, all, classes) in cases {
        let spec = format!("{{name: a, inputs: [c], unknowns: [x, y], {rest}}}");
        let report = Folder::new().write("a.yaml", spec).json("analyze a.yaml --json --effort 0");
        assert_eq!(
            (report["solutions"].as_u64(), report["up_to_symmetry"].as_u64()),
            (Some(all), classes),
            "{rest}"
        );
    }
}

#[test]
fn a_homotopys_operations_are_said_to_be_those_of_a_step() {
    let report =
        Folder::new().write("a.yaml", ROOT).run("analyze a.yaml --backend homotopy").unwrap();
    assert_mentions(&report, &["in one Newton step on one path"]);
}

#[test]
fn an_unquoted_number_keeps_all_its_digits() {
    let analyze = |number: &str| {
        let spec = format!(
            "{{name: a, unknowns: [x], let: {{c: {number}}}, equations: [(c - 1) * x^2 + x = 1]}}"
        );
        Folder::new().write("a.yaml", spec).run("analyze a.yaml --effort 0")
    };
    for (number, count) in
        [("1.00000000000000000001", 2), ("+.10e1", 1), ("0.99999999999999999999", 2)]
    {
        assert_mentions(&analyze(number).unwrap(), &[&format!("solutions   {count}")]);
    }
    assert_mentions(&analyze("1e-400").unwrap_err(), &["`1e-400` is out of range", "a.yaml:1:"]);
}
