//! The sequences of steps that are worth counting.
//!
//! Linear algebra on the inputs always pays, and is done wherever it applies. The choices are what becomes of
//! a rotation, whether angles get a chart, and which unknowns, if any, go by minors.

use minsolve_core::sorting::Sort;

use super::derived::{Derived, Step};
use super::probe::Probe;
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Problem, ValueKind};

/// Steps that keep the form of the equations in a rotation.
const SPARSE: [Step; 2] = [Step::Substitute, Step::Unsign];
const LINEAR: [Step; 5] =
    [Step::Substitute, Step::Project, Step::Cancel, Step::Unsign, Step::Subspace];
/// Steps that need no count to confirm them.
pub const EXACT: [Step; 4] = [Step::Substitute, Step::Project, Step::Rotations, Step::Factor];
/// Sets of unknowns of one system that are tried with minors.
const MOST_GROUPS: usize = 3;
/// With fewer roots, halving the action matrix saves too little for the digits that a small unknown loses when it is
/// the difference of two others.
const FEWEST_ROOTS_TO_EXCHANGE: usize = 8;

impl Derived {
    /// After those of `steps` that apply, in order.
    pub(super) fn through(self, steps: &[Step], budget: &Budget) -> Result<Self> {
        steps
            .iter()
            .try_fold(self, |this, step| Ok(this.then(step.clone(), budget)?.unwrap_or(this)))
    }

    /// After `steps`, over and over until none applies.
    fn exhaust(mut self, steps: &[Step], budget: &Budget) -> Result<Self> {
        loop {
            let before = self.recipe.steps.len();
            self = self.through(steps, budget)?;
            if self.recipe.steps.len() == before {
                return Ok(self);
            }
        }
    }
}

/// Systems that may be equivalent to `problem`, which has this many `roots`; those with the fewest unknowns first.
pub fn candidates(problem: &Problem, roots: usize, budget: &Budget) -> Result<Vec<Derived>> {
    let centred = Derived::new(problem).through(&[Step::Centre, Step::Split], budget)?;
    let mut starts = Vec::new();
    if let Some(gathered) = centred.then(Step::Gather, budget)? {
        starts.extend(gathered.exhaust(&LINEAR, budget)?.then(Step::Polar, budget)?);
    }
    for start in centred.then(Step::Absorb, budget)?.into_iter().chain([centred]) {
        let sparse = start.exhaust(&SPARSE, budget)?;
        starts.extend(sparse.then(Step::Distances, budget)?);
        starts.extend(sparse.then(Step::Essential, budget)?);
        starts.push(sparse);
    }
    let mut found = Vec::from_iter(Derived::new(problem).then(Step::Collineation, budget)?);
    for start in starts {
        let mut forms = vec![start.clone().exhaust(&LINEAR, budget)?];
        let uncut = start.exhaust(&LINEAR[..LINEAR.len() - 1], budget)?;
        forms.extend(uncut.then(Step::Angles, budget)?);
        for form in forms {
            let form = form.through(&[Step::Rotations, Step::Factor], budget)?;
            let groups =
                Probe::new(&form.problem, budget).and_then(|probe| form.linear_groups(&probe));
            for group in groups.unwrap_or_default().into_iter().take(MOST_GROUPS) {
                if let Some(minors) = form.then(Step::Minors(group), budget)? {
                    found.push(minors.through(&[Step::Factor, Step::Hyperplanes], budget)?);
                }
            }
            found.push(form.through(&[Step::Hyperplanes], budget)?);
        }
    }
    if roots >= FEWEST_ROOTS_TO_EXCHANGE {
        // Eliminating one unknown of a pair hides the symmetry, so it is taken first.
        let stated = Derived::new(problem);
        let pairs = Probe::new(problem, budget).and_then(|probe| stated.exchangeable(&probe));
        if let Some(exchanged) = stated.then(Step::Exchange(pairs.unwrap_or_default()), budget)? {
            found.push(exchanged);
        }
    }
    found.retain(|candidate| !candidate.is_stated());
    found.order_by_key(|candidate| candidate.problem.unknown_len());
    Ok(found)
}

/// The system for a homotopy. Paths need no low degrees, but a square system: rotations get their chart.
pub fn for_tracking(problem: &Problem, budget: &Budget) -> Result<Derived> {
    let stated = Derived::new(problem);
    if stated.manifolds(ValueKind::Rotation).is_empty() || !problem.symmetries.is_empty() {
        return Ok(stated);
    }
    stated.through(&EXACT, budget)
}
