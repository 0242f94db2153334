//! Checkpoints.

use std::fs;

use minsolve_core::homotopy::PathStatus;
use minsolve_core::homotopy::internal::{Complex, End, Path};

use super::super::Prepared;
use super::super::journal::Journal;
use super::super::search::Search;
use super::{plan, quadrics};
use crate::budget::Budget;
use crate::homotopy::parameters::Angles;
use minsolve_spec::language::load_str;

/// Asks for three batches of one path, and gives those that had to be tracked.
fn tracked(journal: &Journal, starts: [f64; 3]) -> Vec<f64> {
    let mut tracked = Vec::new();
    for start in starts {
        let (point, end) = ([Complex::new(start, 1.0)], vec![Complex::new(-2.0, start / 3.0)]);
        let ends = journal.ends(&[Path::new(0, &point, &point, &point)], || {
            tracked.push(start);
            vec![End { status: PathStatus::Singular, point: end.clone(), remaining: 0.0, steps: 0 }]
        });
        assert_eq!((ends[0].status, &ends[0].point), (PathStatus::Singular, &end));
    }
    journal.save();
    tracked
}

#[test]
fn only_what_follows_the_first_fault_is_tracked_again() {
    let folder = tempfile::tempdir().unwrap();
    let (path, starts) = (folder.path().join("new/p.checkpoint"), [1.0, 2.0, 3.0]);
    assert_eq!(tracked(&Journal::open(&path, 7), starts), starts);
    let whole = fs::read(&path).unwrap();
    let (header, batch) = (18, 25);
    assert_eq!(whole.len(), header + 3 * batch);
    for at in 0..whole.len() {
        let mut changed = whole.clone();
        changed[at] ^= 0x41;
        for bytes in [&whole[..at], &changed] {
            fs::write(&path, bytes).unwrap();
            let intact = at.saturating_sub(header) / batch;
            assert_eq!(tracked(&Journal::open(&path, 7), starts), starts[intact..]);
            assert_eq!(fs::read(&path).unwrap(), whole);
        }
    }
    assert_eq!(tracked(&Journal::open(&path, 7), [1.0, 4.0, 3.0]), [4.0, 3.0]);
    assert_eq!(tracked(&Journal::open(&path, 8), [1.0, 4.0, 3.0]), [1.0, 4.0, 3.0]);
    assert_eq!(tracked(&Journal::open(folder.path(), 7), starts), starts);
}

#[test]
fn a_search_resumes_from_any_point_to_the_same_bytes() {
    let (problem, budget) = (load_str(&quadrics(4)).unwrap(), Budget::default());
    let prepared = Prepared::new(&problem, Angles::Halves, &budget).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("quadrics.checkpoint");
    let search = || {
        let search = prepared.search(0);
        Search { journal: Journal::open(&path, search.hash().unwrap()), ..search }
    };
    let first = search();
    let roots = first.complete().unwrap().roots;
    first.journal.save();
    let second = search();
    assert_eq!(second.complete().unwrap().roots, roots);
    assert!(second.journal.is_replaying(), "a path was tracked again");

    let (whole, expected) = (fs::read(&path).unwrap(), plan(&quadrics(4)).start);
    for kept in [5, whole.len() / 50, whole.len() * 2 / 3] {
        fs::write(&path, &whole[..kept]).unwrap();
        assert_eq!(prepared.solve(Some(&path)).unwrap().start, expected);
        assert_eq!(fs::read(&path).unwrap()[..whole.len()], whole);
    }
}
