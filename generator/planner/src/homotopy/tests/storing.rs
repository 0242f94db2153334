//! Stored start systems.

use std::fs;

use minsolve_core::Isa;
use minsolve_core::homotopy::internal::{StartSystem, Workers};

use super::super::Prepared;
use super::super::search::Search;
use super::{CIRCLE, assert_same, quadrics, shipped, solve};
use crate::budget::Budget;
use crate::homotopy::Storage;
use crate::homotopy::parameters::Angles;
use minsolve_spec::language::load_str;

/// The start system of `CIRCLE`, in format 1.
const VERSION_1: &[u8] = include_bytes!("circle_v1.start");
/// That of `PLANTED_CIRCLE`, in format 2.
const VERSION_2: &[u8] = include_bytes!("planted_circle_v2.start");

const PLANTED_CIRCLE: &str = "
name: planted_circle
inputs: {a: [], b: []}
unknowns: [x, y]
equations: [x^2 + y^2 = a, x + y = b]
sample: {x: normal(), y: normal(), a: x^2 + y^2, b: x + y}
";

#[test]
fn a_version_1_file_still_opens() {
    let (problem, budget) = (load_str(CIRCLE).unwrap(), Budget::default());
    let plan =
        Prepared::new(&problem, Angles::Halves, &budget).unwrap().with_stored(VERSION_1).unwrap();
    assert_eq!(plan.start().encode(), VERSION_1);
    assert_same(&solve(&plan, &[1.0, 0.0, -0.6, 1.0]), &[[0.6, -0.8], [0.6, 0.8]], 1e-12);
}

#[test]
fn anchors_are_stored_in_version_2_and_chosen_for_a_file_without_them() {
    let (problem, budget) = (load_str(PLANTED_CIRCLE).unwrap(), Budget::default());
    let prepared = Prepared::new(&problem, Angles::Halves, &budget).unwrap();
    let plan = prepared.with_stored(VERSION_2).unwrap();
    assert_eq!(*plan.start, *VERSION_2);
    let bare = StartSystem { fast: None, ..plan.start().clone() }.encode();
    assert_eq!((bare[8], VERSION_2[8]), (1, 2));
    let chosen = prepared.with_stored(&bare).unwrap();
    assert!(chosen.start().fast.as_ref().is_some_and(|fast| fast.anchors.len() == 16));
}

#[test]
fn any_cut_or_changed_byte_is_noticed() {
    for file in [VERSION_1, VERSION_2] {
        for at in 0..file.len() {
            assert!(StartSystem::decode(&file[..at]).is_err());
            let mut changed = file.to_vec();
            changed[at] ^= 0x41;
            assert!(StartSystem::decode(&changed).is_err());
        }
    }
    let later = [&VERSION_1[..8], &[3], &VERSION_1[9..]].concat();
    assert!(StartSystem::decode(&later).unwrap_err().contains("format version 3"));
}

#[test]
fn the_bytes_do_not_depend_on_instruction_set_or_threads() {
    for problem in
        [load_str(&quadrics(4)).unwrap(), shipped("problems/relpose_3view_4pt_collinear.yaml")]
    {
        let budget = Budget::default();
        let prepared = Prepared::new(&problem, Angles::Halves, &budget).unwrap();
        let bytes = |(threads, isa)| {
            let search = Search { workers: Workers { isa, threads }, ..prepared.search(0) };
            search.finish(search.complete().unwrap(), false).unwrap().encode()
        };
        let files: Vec<Vec<u8>> = (1..).zip(Isa::available()).map(bytes).collect();
        assert!(files.iter().all(|file| *file == files[0]), "{}", problem.name);
    }
}

#[test]
fn verifying_finds_wrong_repeated_and_missing_roots() {
    let (problem, budget) =
        (shipped("problems/relpose_3view_4pt_collinear.yaml"), Budget::default());
    let prepared = Prepared::new(&problem, Angles::Halves, &budget).unwrap();
    let good = prepared.solve(None).unwrap().start().clone();
    let fault = |damage: fn(&mut StartSystem)| {
        let mut start = good.clone();
        damage(&mut start);
        prepared.with_stored(&start.encode()).map(drop).map_err(|error| error.message().to_owned())
    };
    assert_eq!(fault(|_| {}), Ok(()));
    assert!(fault(|start| start.hash ^= 1).unwrap_err().contains("other equations"));
    assert!(
        fault(|start| start.roots[3][0] *= 1.01).unwrap_err().contains("root 3 does not solve")
    );
    assert!(
        fault(|start| start.roots[3] = start.roots[2].clone())
            .unwrap_err()
            .contains("root 3 is repeated")
    );
    assert!(fault(|start| _ = start.roots.remove(0)).unwrap_err().contains("lacks the root"));
}

#[test]
fn only_verifying_never_computes() {
    let folder = tempfile::tempdir().unwrap();
    let folders = [folder.path().to_owned()];
    let storage = Storage { verify_only: true, folders: &folders, checkpoints: None };
    let attempt = |spec: &str| {
        super::super::plan(&load_str(spec).unwrap(), None, &storage, &Budget::default())
    };
    assert!(attempt(CIRCLE).unwrap_err().message().contains("no stored start system"));
    fs::write(folder.path().join("circle.start"), VERSION_1).unwrap();
    assert_eq!(attempt(&format!("{CIRCLE}doc: Only the words change.\n")).unwrap().1.solutions, 2);
    assert!(
        attempt(&CIRCLE.replace("y^2", "2 * y^2"))
            .unwrap_err()
            .message()
            .contains("other equations")
    );
}
