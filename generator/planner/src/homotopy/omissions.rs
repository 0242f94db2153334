//! What a start system's count rests on, and which roots its solver leaves out.
//!
//! Where the count over a prime field is known, it is the problem's count, and whatever the start system
//! lacks of it is an omission. Where it is out of reach and the sample gives true roots, the problem is
//! taken to be the components through those, so that other components are no omission.

use minsolve_core::homotopy::internal::{Evidence, StartSystem};

use crate::error::Error;
use crate::figures::ExactCount;
use crate::graph::{Backend, Problem};

const MULTIPLE: &str =
    "a homotopy tracks only simple roots, and `backend: action-matrix` finds all";

/// Why the count is believed, or what it may miss.
pub(super) fn evidence(start: &StartSystem, exact: Option<ExactCount>) -> &'static str {
    match start.evidence {
        _ if exact.is_some() => "the count is exact, from a Groebner basis over a prime field",
        Evidence::Sampled => {
            "independent monodromy runs agree on the roots connected to the sample's true roots; \
             other components, such as mirror images, are not counted"
        }
        Evidence::TotalDegree | Evidence::TotalDegreeWithSingular => {
            "independent total-degree homotopies, each followed by monodromy, agree on all regular roots"
        }
        Evidence::MadeUp => "independent monodromy runs from made-up start pairs agree",
        Evidence::Disagreeing => "the count is the most roots that any monodromy run found",
    }
}

/// One sentence for each kind of root that is left out. `held` counts the start system's roots with
/// their symmetric images.
pub(super) fn omissions(
    start: &StartSystem,
    held: usize,
    exact: Option<ExactCount>,
) -> Vec<String> {
    let found = start.solutions;
    let mut sentences: Vec<String> = match exact {
        Some(exact) => against_exact(start, exact).into_iter().collect(),
        None => caveat(start.evidence).into_iter().collect(),
    };
    if held < found {
        sentences.push(format!(
            "The start system lacks {} of the {found} roots, which are too ill-conditioned at its \
             instance, so each call misses the solutions that they would lead to.",
            found - held
        ));
    }
    sentences
}

fn against_exact(start: &StartSystem, exact: ExactCount) -> Option<String> {
    let ExactCount { solutions, distinct } = exact;
    // Without the quotient ring `distinct` counts with multiplicity, so the tracker's word counts too.
    let multiple = solutions > distinct || start.evidence == Evidence::TotalDegreeWithSingular;
    let missed = distinct.checked_sub(start.solutions).filter(|&missed| missed > 0)?;
    let cause = match start.evidence {
        _ if multiple => format!("some roots are multiple; {MULTIPLE}"),
        Evidence::Sampled | Evidence::MadeUp => {
            "they lie on components that no start pair reached, and the total degree is too large to \
             track"
                .to_owned()
        }
        _ => "their paths were lost, as happens to ill-conditioned roots".to_owned(),
    };
    Some(format!("The solver misses {missed} of the {distinct} distinct roots: {cause}."))
}

fn caveat(evidence: Evidence) -> Option<String> {
    match evidence {
        Evidence::Sampled | Evidence::TotalDegree => None,
        Evidence::TotalDegreeWithSingular => Some(format!(
            "There are also multiple roots or infinitely many solutions, which are neither counted \
             nor solved for: {MULTIPLE} that are isolated."
        )),
        Evidence::MadeUp => Some(
            "The count may miss other components and multiple roots, since the total degree is too \
             large to track and no `sample` gives a true root."
                .to_owned(),
        ),
        Evidence::Disagreeing => Some(
            "Independent monodromy runs did not agree, so the count is only a lower bound."
                .to_owned(),
        ),
    }
}

/// The verdict on a search that found no regular root. Only algebra can know that there is none.
pub(super) fn no_roots(problem: &Problem, evidence: Evidence, exact: Option<ExactCount>) -> Error {
    let has_truth = problem.has_true_unknowns();
    let singular = evidence == Evidence::TotalDegreeWithSingular;
    match exact {
        Some(exact) if singular || exact.solutions > exact.distinct => Error::new(format!(
            "no regular solutions: there are {} with multiplicity, but path tracking reached only \
             multiple ones",
            exact.solutions
        ))
        .help(MULTIPLE),
        Some(exact) => Error::new(format!(
            "path tracking reached none of the {} solutions",
            exact.solutions
        ))
        .help(match (has_truth, problem.backend) {
            (false, _) => "give the true value of every unknown in `sample`, so that paths start from its roots",
            (true, Backend::Homotopy) => "use `backend: action-matrix`",
            (true, _) => "eliminate some unknowns by hand; `backend: action-matrix` also takes a large template",
        }),
        None if singular => Error::new(
            "no regular solutions: the roots found are multiple, or there are infinitely many solutions",
        )
        .help("homotopy finds regular roots only; `backend: action-matrix` tells which it is"),
        None => Error::new("path tracking found no solutions, though it cannot prove that there are none")
            .help(match has_truth {
                true => "check that no entry of `nonzero` vanishes at the true unknowns of `sample`",
                false => "check `nonzero`; if the inputs must be consistent, give the true value of every unknown in `sample`",
            }),
    }
}
