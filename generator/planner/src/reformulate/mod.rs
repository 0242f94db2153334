//! From a problem to equivalent ones that are cheaper to solve, each with its back-substitution.
//!
//! A [`Step`] rewrites the equations in other unknowns, and substitutes its back-substitution into what is returned.
//! So a [`Derived`] problem has the inputs and the solutions of the stated one, and any back end can take it.
//! Some steps may add roots; [`candidates`] are confirmed by their count before they compete.

mod blocks;
mod candidates;
mod chain;
mod charts;
mod closed_form;
mod collineation;
mod counting;
mod derived;
mod exchange;
mod hints;
mod identities;
mod linear;
mod local;
mod minors;
mod orthogonal;
mod perpendicular;
mod polar;
mod probe;
mod products;
mod reciprocal;
mod recovery;
mod rigid;
mod scale;
mod screws;
mod shift;
mod show;
mod simplify;
mod square;
mod step;
mod subspace;
mod variety;
mod wrist;

pub use candidates::{Rewritings, exchanged, for_tracking};
pub use counting::{Confirmed, FAR_HARDER, confirm, count};
pub use derived::Derived;
pub use hints::hints;
pub use scale::scaled;
pub use show::show;
pub use square::square_subsystem;
pub use step::{Recipe, Step};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::Problem;
use probe::Probe;

impl Derived {
    /// The problem after `step`, if that applies.
    fn then(&self, step: Step, budget: &Budget) -> Result<Option<Self>> {
        match self.attempt(step, budget) {
            // A step fails on what the analysis will report better, such as a division by zero.
            Err(_) if !budget.is_spent() => Ok(None),
            result => result,
        }
    }

    fn attempt(&self, step: Step, budget: &Budget) -> Result<Option<Self>> {
        let (mut next, probe) = (self.clone(), Probe::new(&self.problem, budget)?);
        if self.is_stated() {
            let values = probe.values(&self.problem.graph, &self.stated.equations)?;
            let mut values = values.into_iter();
            next.stated.equations.retain(|_| values.next() != Some(0));
        }
        let note = match &step {
            Step::Centre => next.centre(),
            Step::Absorb => next.absorb(&probe)?,
            Step::Cancel => next.cancel(&probe)?,
            Step::Split => next.split(&probe)?,
            Step::Substitute => next.substitute(&probe)?,
            Step::Project => next.project(&probe)?,
            Step::Unsign => next.unsign(),
            Step::Subspace => next.subspace(&probe)?,
            Step::Distances => next.distances(&probe)?,
            Step::Reciprocal => next.reciprocal(&probe)?,
            Step::Shift => next.shift(&probe)?,
            Step::Local => next.local(&probe)?,
            Step::Solve => next.solve(&probe)?,
            Step::Identities => next.identities(&probe)?,
            Step::Ray(unknowns) => next.ray(unknowns, &probe)?,
            Step::Tail(unknowns) => next.tail(unknowns, &probe)?,
            Step::Products => next.products(&probe)?,
            Step::Perpendicular => next.perpendicular(&probe)?,
            Step::Wrist => next.wrist(&probe)?,
            Step::Chain => next.chain(&probe)?,
            Step::Essential => None,
            Step::Rotations => next.chart_rotations(&probe)?,
            Step::Gather => next.gather(&probe)?,
            Step::Polar => next.polar(&probe)?,
            Step::Angles => next.chart_angles(&probe)?,
            Step::Hyperplanes => next.chart_hyperplanes(),
            Step::Minors(unknowns) => next.minors(unknowns, &probe)?,
            Step::Factor => next.factor(&probe)?,
            Step::Release(kept) => next.release(kept),
            Step::Collineation => next.collineation(&probe)?,
            Step::Exchange(pairs) => next.exchange(pairs, &probe)?,
            Step::Scale => next.scale(&probe),
        };
        let Some(note) = note else { return Ok(None) };
        next.notes.extend((!note.is_empty()).then_some(note));
        next.recipe.steps.push(step);
        let sound = next.problem.unknown_len() > 0
            && Probe::new(&next.problem, budget)?.all_bind(&next.problem)?;
        Ok(sound.then_some(next))
    }

    /// Follows a recorded recipe.
    pub fn replay(problem: &Problem, recipe: &Recipe, budget: &Budget) -> Result<Self> {
        recipe.steps.iter().try_fold(Self::new(problem), |derived, step| {
            derived.then(step.clone(), budget)?.ok_or_else(|| {
                Error::new("the recorded reformulation does not fit the spec")
                    .help("delete the record and generate again")
            })
        })
    }
}
