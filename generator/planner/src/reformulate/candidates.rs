//! The sequences of steps that are worth counting.
//!
//! Linear algebra on the inputs always pays, and is done wherever it applies. The choices are which unknowns go first,
//! whether a last block is peeled off, what becomes of a rotation, and which unknowns, if any, go by minors.

use std::cell::OnceCell;

use minsolve_core::sorting::Sort;

use super::derived::Derived;
use super::probe::Probe;
use super::step::Step;
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Problem, ValueKind};

/// Steps that keep the form of the equations in a rotation.
const SPARSE: [Step; 2] = [Step::Substitute, Step::Unsign];
const LINEAR: [Step; 5] =
    [Step::Substitute, Step::Project, Step::Cancel, Step::Unsign, Step::Subspace];
/// Those of them that keep a circle as it is.
const UNCUT: [Step; 4] = [Step::Substitute, Step::Project, Step::Cancel, Step::Unsign];
/// What tidies the minors of vector equations.
const AFTER_LOCAL: [Step; 4] = [Step::Identities, Step::Factor, Step::Solve, Step::Identities];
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

    /// What `question` lists of the equations. One that has no answer lists nothing.
    fn ask<T>(
        &self,
        budget: &Budget,
        question: impl Fn(&Self, &Probe) -> Result<Vec<T>>,
    ) -> Vec<T> {
        Probe::new(&self.problem, budget)
            .and_then(|probe| question(self, &probe))
            .unwrap_or_default()
    }

    /// Without its last block, if that has a closed form.
    fn without_tail(&self, budget: &Budget) -> Result<Option<Self>> {
        for tail in self.ask(budget, Self::tails) {
            if let Some(head) = self.then(Step::Tail(tail), budget)? {
                return Ok(Some(head));
            }
        }
        Ok(None)
    }

    /// Its first block, if it has several. The length of an array may be one.
    fn first_block(&self, budget: &Budget) -> Result<Option<Self>> {
        let mut head = self.without_tail(budget)?;
        for array in self.free_arrays().into_iter().filter(|array| array.len() > 1) {
            if head.is_none()
                && let Some(split) = self.then(Step::Ray(array), budget)?
            {
                head = split.without_tail(budget)?;
            }
        }
        let Some(head) = head else { return Ok(None) };
        let head = head.exhaust(&SPARSE, budget)?;
        Ok(Some(head.first_block(budget)?.unwrap_or(head)))
    }
}

/// The systems that may be equivalent to a problem. They are derived when they are first needed.
pub struct Rewritings<'a> {
    problem: &'a Problem,
    list: OnceCell<Vec<Derived>>,
}

impl<'a> Rewritings<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, list: OnceCell::new() }
    }

    /// Those with the fewest unknowns first.
    pub fn list(&self, budget: &Budget) -> Result<&[Derived]> {
        if let Some(list) = self.list.get() {
            return Ok(list);
        }
        let stated = Derived::new(self.problem);
        let mut found = Vec::from_iter(stated.then(Step::Collineation, budget)?);
        if let Some(arm) = stated.then(Step::Wrist, budget)? {
            add_finished(arm.first_block(budget)?.unwrap_or(arm), &mut found, budget)?;
        }
        found.extend(stated.then(Step::Chain, budget)?);
        // No other step is of use on a product of six transforms, and each takes seconds there.
        if !found.iter().any(|derived| derived.recipe.steps.contains(&Step::Chain)) {
            for start in starts(stated, budget)? {
                if let Some(head) = start.first_block(budget)? {
                    add_finished(head, &mut found, budget)?;
                }
                add_finished(start, &mut found, budget)?;
            }
        }
        found.retain(|candidate| !candidate.is_stated());
        found.order_by_key(Derived::unknown_len);
        Ok(self.list.get_or_init(|| found))
    }
}

/// The choices that come before any linear algebra, which would hide them.
fn starts(stated: Derived, budget: &Budget) -> Result<Vec<Derived>> {
    let centred = stated.through(&[Step::Centre, Step::Split], budget)?;
    let mut starts = Vec::new();
    if let Some(gathered) = centred.then(Step::Gather, budget)? {
        starts.extend(gathered.exhaust(&LINEAR, budget)?.then(Step::Polar, budget)?);
    }
    let mut forms = Vec::from_iter(centred.then(Step::Reciprocal, budget)?);
    forms.insert(0, centred);
    for form in forms.clone() {
        let shifted = form.then(Step::Shift, budget)?;
        let local = shifted.as_ref().unwrap_or(&form).then(Step::Local, budget)?;
        forms.extend(
            local.map(|local| local.through(&AFTER_LOCAL, budget)).transpose()?.or(shifted),
        );
    }
    for form in forms {
        let form = form.through(&[Step::Identities], budget)?;
        for start in form.then(Step::Absorb, budget)?.into_iter().chain([form]) {
            let sparse = start.exhaust(&SPARSE, budget)?;
            starts.extend(sparse.then(Step::Distances, budget)?);
            starts.push(sparse);
        }
    }
    Ok(starts)
}

/// Adds the systems without rotations that `start` leads to.
fn add_finished(start: Derived, found: &mut Vec<Derived>, budget: &Budget) -> Result<()> {
    let mut forms = vec![start.clone().exhaust(&LINEAR, budget)?];
    let uncut = start.exhaust(&UNCUT, budget)?;
    forms.extend(uncut.then(Step::Angles, budget)?);
    if let Some(products) = uncut.then(Step::Products, budget)? {
        forms.push(products.exhaust(&LINEAR, budget)?);
    }
    if let Some(angles) = uncut.then(Step::Perpendicular, budget)? {
        forms.extend(angles.through(&[Step::Identities], budget)?.then(Step::Angles, budget)?);
    }
    for form in forms {
        let form = form.through(&[Step::Rotations, Step::Factor], budget)?;
        for group in form.ask(budget, Derived::linear_groups).into_iter().take(MOST_GROUPS) {
            if let Some(minors) = form.then(Step::Minors(group), budget)? {
                found.push(minors.through(&[Step::Factor, Step::Hyperplanes], budget)?);
            }
        }
        found.push(form.through(&[Step::Hyperplanes], budget)?);
    }
    Ok(())
}

/// `problem`, which has this many `roots`, in the sums and differences of unknowns that can be exchanged. Eliminating one
/// unknown of a pair would hide that symmetry.
pub fn exchanged(problem: &Problem, roots: usize, budget: &Budget) -> Result<Option<Derived>> {
    if roots < FEWEST_ROOTS_TO_EXCHANGE {
        return Ok(None);
    }
    let stated = Derived::new(problem);
    stated.then(Step::Exchange(stated.ask(budget, Derived::exchangeable)), budget)
}

/// The system for a homotopy. Paths need no low degrees, but a square system: rotations and joints get their chart.
pub fn for_tracking(problem: &Problem, budget: &Budget) -> Result<Derived> {
    let stated = Derived::new(problem);
    match stated.manifolds(ValueKind::Rotation).is_empty() {
        _ if !problem.symmetries.is_empty() => Ok(stated),
        true => stated.through(&[Step::Chain], budget),
        false => stated.through(&EXACT, budget),
    }
}
