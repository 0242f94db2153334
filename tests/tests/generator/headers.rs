//! `generate --lang cpp` on users' own specs. The catalogue's headers are tested beside its compiled solvers.

use std::fs;
use std::process::Command;

use minsolve_tests::Header;

use crate::support::{
    CIRCLE, Folder, assert_mentions, assert_same, checkout, load, solutions, succeed,
};

const GENERATE: &str = "generate c.yaml --lang cpp --out include --effort 0";

#[test]
fn a_header_is_checked_and_protected_and_leaves_its_neighbours_alone() {
    let folder = Folder::new();
    folder
        .write("c.yaml", CIRCLE)
        .write("o.yaml", "{name: other, unknowns: [x], equations: [x^2 = 2]}");
    folder.run("generate o.yaml --lang cpp --out include").unwrap();
    folder.run(GENERATE).unwrap();
    folder.run("generate o.yaml --lang cpp --out include --check").unwrap();
    folder.run("generate o.yaml --out include").unwrap();
    folder.run(&format!("{GENERATE} --check")).unwrap();
    assert!(
        folder.path("include/other.hpp").exists() && folder.path("include/src/other.rs").exists()
    );

    let header = folder.read("include/circle_and_line.hpp");
    folder.write("include/circle_and_line.hpp", header + "// mine\n");
    assert_mentions(&folder.run(&format!("{GENERATE} --check")).unwrap_err(), &["out of date"]);
    assert_mentions(&folder.run(GENERATE).unwrap_err(), &["circle_and_line.hpp", "was edited"]);
}

#[test]
fn a_homotopy_is_refused_with_a_pointer_to_the_c_library() {
    let folder = Folder::new();
    folder.write("c.yaml", format!("{CIRCLE}backend: homotopy"));
    assert_mentions(&folder.run(GENERATE).unwrap_err(), &["homotopy", "C library"]);
    assert_mentions(&folder.run("generate c.yaml --lang cpp").unwrap_err(), &["--out"]);
    assert!(!folder.path("include").exists());
}

#[test]
#[ignore = "needs g++ and clang++"]
fn headers_go_together_whatever_their_names_and_texts() {
    let folder = Folder::new();
    folder.write("a.yaml", fs::read(checkout().join("tests/bindings/hostile.yaml")).unwrap());
    folder.write("b.yaml", "{name: detail, unknowns: {Solution: []}, equations: [Solution^3 = 8]}");
    folder.write("c.yaml", "{name: solve, inputs: [rt, Real, t0, std, Input], unknowns: [x], equations: [x * rt * std = Real + t0 * Input]}");
    folder.run("generate a.yaml b.yaml c.yaml --lang cpp --out . --effort 0").unwrap();
    folder.write(
        "main.cpp",
        r#"#include <cstdio>
        #include "class.hpp"
        #include "detail.hpp"
        #include "solve.hpp"
        int main() {
            minsolve::class_::Solution a[minsolve::class_::max_solutions];
            minsolve::detail::Solution b[minsolve::detail::max_solutions];
            minsolve::solve::Solution c[1];
            const int count = minsolve::class_::solve({9, 0, {0, 0}, 0, 0, 0, 0}, a) + minsolve::detail::solve({}, b)
                + minsolve::solve::solve({1, 2, 3, 2, 2}, c);
            std::printf("%d %g %g %g", count, a[0].double_, b[0].Solution, c[0].x);
        }"#,
    );
    for compiler in ["g++ -fsanitize=address,undefined", "clang++"] {
        let mut words =
            compiler.split(' ').chain(["-std=c++17", "-Wall", "-Wextra", "-Werror", "main.cpp"]);
        succeed(Command::new(words.next().unwrap()).args(words).current_dir(folder.path("")));
        assert_eq!(succeed(&mut Command::new(folder.path("a.out"))), "3 3 2 4");
    }
}

#[test]
#[ignore = "needs g++ and clang++"]
fn a_header_fits_spare_equations_as_rust_does() {
    let spec = "name: ranges
spare: fit
inputs: {anchor: [3, 2], range: [3]}
unknowns: {p: [2]}
equations: ['norm(p - anchor[i])^2 = range[i]^2 for i in 0..3']
sample: {p: normal(2), anchor: 'normal(3, 2)', range: 'norm(p - anchor[i]) for i in 0..3'}";
    let (folder, solver) = (Folder::new(), load(spec));
    let mut header = Header::build(&folder.write("a.yaml", spec).path("a.yaml"), &["g++"]).unwrap();
    for seed in 0..50 {
        let mut input = solver.sample(seed).input;
        input[8] *= 1.001;
        let (found, rust): (Vec<&[f64]>, _) =
            (header.solve(&input).collect(), solutions(&solver, &input));
        assert_same(&rust[..1], &found[..1], 1e-7);
    }
}
