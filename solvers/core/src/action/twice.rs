//! Forms the characteristic polynomial twice, with different rounding. The difference estimates its error.

use super::layout::Layout;
use super::polynomial::{Rounding, hessenberg_form, shaken, shifted_polynomial};
use super::problem::{Problem, Routine};
use crate::lane::{Lane, MAX_WIDTH};
use crate::roots::HIGHEST_CLOSED_FORM;

/// The parts of the workspace that are used after the elimination.
pub struct Room<'a, L> {
    pub reduced: &'a mut [L],
    pub sequence: &'a mut [L],
    pub change: &'a mut [L],
    pub work: &'a mut [L],
    /// Whether all lanes hold one instance, so that one of them can form its other polynomial.
    pub has_spare_lane: bool,
}

/// Writes the polynomial, and if `checks` is set what other rounding changes in it.
#[inline(always)]
pub fn polynomials<L: Lane>(layout: &Layout, room: &mut Room<L>, checks: bool) {
    let side_by_side = checks && room.has_spare_lane;
    for &rounding in if side_by_side { &[Rounding::Both] } else { Rounding::wanted(checks) } {
        let (form, work) = hessenberg_form(layout, room.reduced, rounding, room.work);
        shifted_polynomial(form, layout.basis, &L::zero(), room.sequence, work);
        compare(rounding, room);
    }
}

/// Takes the polynomial that was just formed with this rounding into the `change`.
#[inline(always)]
pub fn compare<L: Lane>(rounding: Rounding, room: &mut Room<L>) {
    let (first, second) = (L::permutation(&[0; MAX_WIDTH]), L::permutation(&[1; MAX_WIDTH]));
    for (change, coefficient) in room.change.iter_mut().zip(&mut *room.sequence) {
        (*coefficient, *change) = match rounding {
            Rounding::Other => (*coefficient, *coefficient),
            Rounding::Own => (*coefficient, *change - *coefficient),
            Rounding::Both => (
                coefficient.permute(first),
                coefficient.permute(second) - coefficient.permute(first),
            ),
        };
    }
}

/// [`polynomials`] by the problem's own program.
#[inline(always)]
pub fn unpivoted_polynomials<L: Lane>(
    problem: &impl Problem<L>,
    room: &mut Room<L>,
    registers: &mut [L],
    checks: bool,
) {
    let layout = problem.layout();
    let (n, rows) = (layout.basis, &room.reduced[..layout.chains.len() * layout.basis]);
    problem.run(Routine::Polynomial, &[], rows, &mut room.sequence[..n], registers);
    // A closed form that is not certain is replaced, even for a candidate.
    if n > 1 && (checks || n <= HIGHEST_CLOSED_FORM) {
        let other = &mut room.work[..rows.len()];
        for (index, entry) in other.iter_mut().enumerate() {
            *entry = shaken(rows[index], index, L::splat(Rounding::size::<L>()));
        }
        problem.run(Routine::Polynomial, &[], other, room.change, registers);
        for (change, &coefficient) in room.change.iter_mut().zip(&*room.sequence) {
            *change = *change - coefficient;
        }
    }
}
