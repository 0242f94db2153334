//! First templates, from bases of the quotient ring.
//!
//! The ring says what the action times each basis monomial equals. One random combination of all those
//! identities needs the same shifts as all of them together, so trying a basis takes one sparse reduction.

mod frames;
mod macaulay;

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

pub use self::frames::Purpose;
use self::frames::{Frame, frames};
pub use self::macaulay::Cap;
use self::macaulay::Macaulay;
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::ring::Ring;
use crate::action::formulation::setting::{Action, Setting};
use crate::action::formulation::symmetry::pivots_of;
use crate::action::formulation::system::Shift;
use crate::algebra::{Analysis, Matrix, Meter, Metered, unless_too_hard};
use crate::error::Result;

/// Templates with more rows are of no use: they are slower than path tracking, and less accurate.
const MOST_ROWS: usize = 3000;
/// Starts that are kept for each action and purpose.
const KEPT: usize = 3;
/// Once there is a start, the degree is raised for more only while the work so far is under this.
const CHEAP: u64 = 100_000_000;
/// And then by at most this much.
const EXTRA_DEGREES: usize = 4;
/// Under a cap there may be no start at any degree, so the search ends before this one.
const HIGHEST_CAPPED: u32 = 14;

/// Shifts that make a template, and monomials that are permissible in it.
#[derive(Clone, Debug)]
pub struct Start {
    pub shifts: Vec<Shift>,
    pub permissible: Vec<Monomial>,
}

/// Where a walk can begin.
pub struct Entry<'a> {
    pub setting: &'a Setting,
    pub action: &'a Action,
    pub purpose: Purpose,
    pub start: Start,
    /// How many better starts the action has for this purpose.
    pub rank: usize,
}

/// The smallest starts of a setting that the work allows.
pub fn entries<'a>(
    setting: &'a Setting,
    analysis: &Analysis,
    cap: Cap,
    meter: &mut Meter,
) -> Result<Vec<Entry<'a>>> {
    // Without reciprocals, a shift can only remove the roots where a monomial vanishes.
    let plain = setting.system.formulation.inverted.is_empty();
    let own = (!plain || analysis.only_monomials).then_some(&setting.ring);
    let wider = analysis.unsaturated.iter().filter(|_| plain);
    let wider: Vec<Ring> = wider.map(|quotient| Ring::new(&setting.system, quotient)).collect();
    let frames: Vec<Frame> =
        own.into_iter().chain(&wider).flat_map(|ring| frames(setting, ring, cap)).collect();
    let mut starts = vec![None; frames.len()];
    unless_too_hard(find(setting, cap, &frames, &mut starts, meter))?;

    let found = frames.iter().zip(starts).filter_map(|(frame, start)| Some((frame, start?)));
    let mut found: Vec<_> = found.filter(|(_, start)| start.shifts.len() <= MOST_ROWS).collect();
    found.order_by_key(|(_, start)| start.shifts.len());
    let mut entries: Vec<Entry> = Vec::new();
    let mut kinds = Vec::new();
    for (&Frame { ring, action, purpose, .. }, start) in found {
        let kind = (action.monomial, purpose, ring.dimension());
        let rank = kinds.iter().filter(|&&other| other == kind).count();
        kinds.push(kind);
        entries.extend((rank < KEPT).then_some(Entry { setting, action, purpose, start, rank }));
    }
    Ok(entries)
}

/// A random member of the ideal among those that a template on `frame` has to derive, and the monomial that
/// clears its denominators.
fn identity(
    setting: &Setting,
    frame: &Frame,
    rng: &mut Rng,
) -> Option<(Vec<(Monomial, u32)>, Monomial)> {
    let (ring, action, field) = (frame.ring, frame.action.monomial, setting.system.fields[0]);
    if action.poles() & !ring.invertible() != 0 {
        return None;
    }
    let mut monomials = frame.monomials.clone();
    let witnesses = setting.ratios(action).into_iter().map(|ratios| ratios[0]);
    for monomial in frame
        .monomials
        .iter()
        .map(|&m| m * action)
        .chain(witnesses)
        .chain(setting.sources.iter().copied())
    {
        if !monomials.contains(&monomial) {
            monomials.push(monomial);
        }
    }
    let classes: Vec<Vec<u32>> = monomials.iter().map(|&monomial| ring.class(monomial)).collect();
    let relations =
        Matrix::from_fn(ring.dimension(), classes.len(), |i, j| classes[j][i]).nullspace(field);
    let weights: Vec<u32> = (0..relations.rows()).map(|_| field.random(rng)).collect();
    let terms = monomials.into_iter().zip(relations.combine(field, &weights));
    let mut denominator = action.denominator();
    if !setting.is_invariant(&denominator) {
        denominator = denominator * denominator;
        denominator = denominator * pivots_of(&denominator, &setting.flips);
    }
    Some((terms.filter(|term| term.1 != 0).collect(), denominator))
}

/// A start for each frame that has one at a low degree. On `Stop::TooHard`, those found stay in `starts`.
fn find(
    setting: &Setting,
    cap: Cap,
    frames: &[Frame],
    starts: &mut [Option<Start>],
    meter: &mut Meter,
) -> Metered<()> {
    let mut rng = Rng::new(0);
    let mut identities = Vec::new();
    for frame in frames {
        meter.spend(frame.ring.dimension().pow(3) / 2)?;
        identities.push(identity(setting, frame, &mut rng));
    }
    let saturating = setting.saturating_shifts();
    let (mut macaulay, mut extra, spent) = (Macaulay::new(setting, cap), 0, meter.spent());
    for degree in 0..if cap == Cap::default() { u32::MAX } else { HIGHEST_CAPPED } {
        meter.degree(degree)?;
        meter.budget.progress(|| format!("template: shifting the equations up to degree {degree}"));
        macaulay.grow(meter)?;
        for ((frame, identity), start) in frames.iter().zip(&identities).zip(&mut *starts) {
            let Some((terms, denominator)) = identity else { continue };
            for shift in saturating.iter().map(|&shift| shift * *denominator) {
                if start.is_none() {
                    let shifted = terms.iter().map(|&(monomial, value)| (monomial * shift, value));
                    *start = macaulay.explain(shifted, meter)?.map(|shifts| {
                        let permissible = frame.monomials.iter().map(|&m| m * shift).collect();
                        Start { shifts, permissible }
                    });
                }
            }
        }
        extra += usize::from(starts.iter().any(Option::is_some));
        let open =
            identities.iter().zip(&*starts).any(|(goal, start)| goal.is_some() && start.is_none());
        if !open || extra > EXTRA_DEGREES || extra > 0 && meter.spent() - spent > CHEAP {
            break;
        }
    }
    Ok(())
}
