//! The manual's examples, taken from its pages and run. Those that need cargo are in `outside`.

use std::fs;

use crate::support::{Folder, assert_mentions, assert_same, checkout, load, solutions};

/// The text of code block `index` in `language` on a page of `docs/`.
pub fn block(page: &str, language: &str, index: usize) -> String {
    let text = fs::read_to_string(checkout().join("docs").join(page)).unwrap();
    let rest = text.split(&format!("```{language}\n")).nth(index + 1).unwrap();
    rest.split("```").next().unwrap().to_owned()
}

/// Writes the tutorial's files, runs its commands, and compares what it says they print.
pub fn follow_tutorial() -> Folder {
    let folder = Folder::new();
    folder
        .write("arm.yaml", block("tutorial.md", "yaml", 0))
        .write("reach.json", block("tutorial.md", "json", 0));
    for index in 0..3 {
        let session = block("tutorial.md", "console", index);
        let (command, shown) = session.split_once('\n').unwrap();
        let printed = folder.run(command.strip_prefix("$ minsolve ").unwrap()).unwrap();
        // `...` stands for what varies: last digits, and figures that later versions may improve.
        let parts: Vec<&str> = shown.lines().flat_map(|line| line.split("...")).collect();
        assert_mentions(&printed, &parts);
    }
    folder
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    let shipped = fs::read_to_string(checkout().join("problems/two_link_arm.yaml")).unwrap();
    assert_eq!(follow_tutorial().read("arm.yaml"), shipped);
}

#[test]
fn the_survey_page_prints_what_it_shows() {
    let session = block("surveys.md", "console", 0);
    let (command, shown) = session.split_once('\n').unwrap();
    assert_eq!(Folder::new().run(command.strip_prefix("$ minsolve ").unwrap()).unwrap(), shown);
}

#[test]
fn the_reference_example_solves() {
    let solver = load(&block("spec.md", "yaml", 0));
    assert_same(&solutions(&solver, &[0., 1., -0.6, 1.]), &[&[0.8, 0.6, 0.75]], 1e-12);
}

#[test]
fn every_link_leads_to_a_file() {
    let pages = fs::read_dir(checkout().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages
        .filter(|path| path.extension().is_some_and(|e| e == "md"))
        .chain([checkout().join("README.md")])
    {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                target.contains("://") || page.with_file_name(target).exists() || target.is_empty(),
                "{page:?}: {target}"
            );
        }
    }
}
