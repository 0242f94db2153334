//! Every example of the manual. The harness finds the code blocks, and refuses one that it cannot test.
//!
//! The Rust programs that stand alone are built together in `outside`.

pub mod page;
pub mod reader;

use std::fs;
use std::process::Command;

use self::page::{Example, Page, Step};
use self::reader::{Reader, Tools, checkout_paths};
use crate::support::{
    MINSOLVE, assert_mentions, assert_same, built, checkout, load, solutions, succeed,
};

#[test]
fn each_page_works_as_far_as_the_command_goes() {
    for page in Page::all() {
        Reader::new(Tools::Command).follow(&page);
    }
}

#[test]
#[ignore = "builds crates, and needs the Python package"]
fn each_page_works_to_its_end() {
    // `outside` follows these two, and carries on from them.
    let is_left = |page: &Page| !["docs/linking.md", "docs/tutorial.md"].contains(&&*page.path);
    for page in Page::all().into_iter().filter(is_left) {
        Reader::new(Tools::All).follow(&page);
    }
}

/// This is all that can be checked of the commands that are not run.
#[test]
#[ignore = "needs every program of the workspace"]
fn commands_name_files_and_flags_that_exist() {
    for block in Page::all().iter().flat_map(|page| &page.blocks) {
        let (Example::Commands(steps) | Example::Unrun(steps)) = &block.example else { continue };
        for Step { command, .. } in steps {
            let command = command.split(" #").next().unwrap();
            for path in checkout_paths(command) {
                assert!(checkout().join(path).exists(), "{}: {path}", block.place);
            }
            let words: Vec<&str> = command.split([' ', '\'']).collect();
            if let Some(name) = after(&words, &["--example"]).first() {
                assert!(built(&format!("examples/{name}")).exists(), "{}: {name}", block.place);
            }
            for (help, arguments) in programs(&words) {
                let known: Vec<&str> = help.split([' ', ',', '\n']).collect();
                let flags = arguments.iter().take_while(|&&word| word != "&&");
                for flag in flags.filter(|word| word.starts_with("--")) {
                    assert!(known.contains(flag), "{}: {flag}", block.place);
                }
            }
        }
    }
}

/// The words that follow `start`; none if it does not occur.
fn after<'a>(words: &'a [&'a str], start: &[&str]) -> &'a [&'a str] {
    let at = words.windows(start.len()).position(|window| window == start);
    at.map_or(&[], |at| &words[at + start.len()..])
}

/// The help and the arguments of each of the project's programs that these words call.
fn programs<'a>(words: &'a [&'a str]) -> impl Iterator<Item = (String, &'a [&'a str])> {
    let calls: [(&[&str], _); 4] = [
        (&["minsolve"], MINSOLVE.into()),
        (&["run", "--release", "--"], MINSOLVE.into()),
        (&["autocal"], built("autocal")),
        (&["minsolve-bench", "--"], built("minsolve-bench")),
    ];
    calls.into_iter().filter_map(|(start, program)| {
        let arguments = after(words, start);
        let subcommand = Some(arguments.first()?).filter(|_| program.as_os_str() == MINSOLVE);
        let help = succeed(Command::new(program).args(subcommand).arg("--help"));
        Some((help, arguments))
    })
}

#[test]
fn the_c_example_is_the_shipped_file() {
    let shipped = fs::read_to_string(checkout().join("solvers/c/example/five_point.c")).unwrap();
    assert_eq!(Page::read("docs/c.md").blocks[0].text, shipped);
}

#[test]
fn the_reference_example_solves() {
    let solver = load(&Page::read("docs/spec.md").blocks[0].text);
    assert_same(&solutions(&solver, &[0., 1., -0.6, 1.]), &[&[0.8, 0.6, 0.75]], 1e-12);
}

#[test]
fn a_faulty_example_is_noticed() {
    for (text, message) in [
        ("```ruby\nputs 1\n```", "no test runs this block"),
        ("```c\nint main(void) {}\n```", "no test runs this block"),
        ("```c file=a.c\nint main(void) {}\n```", "no command follows"),
        ("```yaml\nname: a\nunknowns: [x]\nequations: [y]\n```", "page:1"),
        ("```sh\nminsolve analyze missing.yaml\n```", "missing.yaml"),
        ("```console\n$ minsolve new a\nb.yaml\n```", "is not what"),
        ("```console\n$ minsolve new a\n.yaml...a\n```", "is not what"),
        ("```console\n$ minsolve new a\nerror...\n```", "is not what"),
        ("```console within=0.1\n$ minsolve new a >a; echo 1.2\n1\n```", "is not what"),
    ] {
        let follow = || drop(Reader::new(Tools::Command).follow(&Page::parse("page", text)));
        let panic = std::panic::catch_unwind(follow).unwrap_err();
        assert_mentions(panic.downcast_ref::<String>().unwrap(), &[message]);
    }
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let anchor = |heading: &str| -> String {
        let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
        kept.collect::<String>().trim().to_lowercase().replace(' ', "-")
    };
    for page in Page::all() {
        let (own, prose) = (checkout().join(&page.path), page.text.split('`').step_by(2));
        let prose: String = prose.collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() { own.clone() } else { own.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&file).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(file.exists() && (heading.is_empty() || has_heading()), "{own:?}: {link}");
        }
    }
}
