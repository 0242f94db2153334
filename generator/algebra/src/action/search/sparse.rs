//! Sparse resultants as starts of the search.
//!
//! The columns are the lattice points of a slightly displaced Minkowski sum of some equations' Newton polytopes and
//! that of the action less its eigenvalue. The rows are all multiples of the equations that fit among them (Canny and
//! Emiris; Bhayani, Kukelova and Heikkila). Such a start owes nothing to a monomial order, so it reaches templates that
//! no basis of the quotient ring leads to.

use minsolve_core::sorting::Sort;
use rustc_hash::FxHashSet;

use super::expansion::Expansion;
use super::polytope::{Lattice, MOST_VARIABLES, Polytope};
use super::prune::Closure;
use super::walk::Walk;
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::setting::{Freedom, Goal, Setting};
use crate::action::formulation::system::Shift;
use crate::action::start::Start;
use crate::algebra::{Meter, Metered};

/// The sums that are formed, those of the fewest polytopes first.
const MOST_SUMS: usize = 48;
/// The starts that are kept for each action.
const KEPT: usize = 3;

/// Adds walks from the smallest resultants of `setting` with at most this many `columns`, as far as the work allows.
pub fn add_walks<'a>(
    setting: &'a Setting,
    columns: usize,
    walks: &mut Vec<Walk<'a>>,
    meter: &mut Meter,
) -> Metered<()> {
    let system = &setting.system;
    if system.variables > MOST_VARIABLES || !setting.flips.is_empty() {
        return Ok(());
    }
    let actions = setting.actions.iter().filter(|action| action.monomial.poles() == 0);
    let goals: Vec<Goal> =
        actions.map(|action| Goal::new(setting, action, Freedom::Redundant)).collect();
    let mut kept = vec![0; goals.len()];
    for monomials in column_sets(setting, columns, meter)? {
        let keys: FxHashSet<u64> = monomials.iter().map(Monomial::key).collect();
        let shifts = fitting_rows(setting, &monomials, &keys);
        let mut expansion = None;
        for (goal, kept) in goals.iter().zip(&mut kept).filter(|(_, kept)| **kept < KEPT) {
            let mut permissible = monomials.clone();
            permissible.retain(|&monomial| keys.contains(&(monomial * goal.action.monomial).key()));
            let divides = shifts.iter().any(|shift| shift.by.poles() & !goal.invertible != 0);
            // The resultant has one more row for each permissible monomial, and no fewer rows than columns.
            if divides
                || shifts.len() + permissible.len() < monomials.len()
                || shifts.len() + 2 * goal.most < monomials.len()
            {
                continue;
            }
            let expansion = expansion.get_or_insert_with(|| Expansion::new(system, &shifts, &[]));
            meter.spend(std::mem::take(&mut expansion.tableau.work))?;
            let Some(mut closure) = Closure::new(expansion, goal, None) else { continue };
            closure.shrink();
            meter.spend(closure.tableau.work)?;
            if closure.basis().len() <= goal.most && goal.separates(&closure.action_matrix()) {
                let start = Start { shifts: shifts.clone(), permissible: closure.permissible() };
                walks.push(Walk::new(goal.clone(), start, walks.len() as u64));
                *kept += 1;
            }
        }
    }
    Ok(())
}

/// The points of each sum as it is, and displaced either way along each axis and the diagonal. The fewest come first.
fn column_sets(
    setting: &Setting,
    columns: usize,
    meter: &mut Meter,
) -> Metered<Vec<Vec<Monomial>>> {
    let (system, lattice) = (&setting.system, Lattice::new(setting.system.variables));
    let axes: Vec<Monomial> = (0..system.variables).map(Monomial::variable).collect();
    let diagonal = Monomial::new(axes.iter().map(|_| 1));
    let displacements: Vec<Monomial> = axes
        .iter()
        .chain([&diagonal])
        .flat_map(|&way| [way, way.recip()])
        .chain([Monomial::ONE])
        .collect();
    let newton = |&equation: &usize| {
        lattice
            .hull(&system.equations[equation].iter().map(|term| term.monomial).collect::<Vec<_>>())
    };
    let mut summands: Vec<Polytope> = setting.equations.iter().map(newton).collect();
    summands.extend(axes.iter().map(|&axis| lattice.hull(&[Monomial::ONE, axis])));
    summands.push(lattice.hull(&[&axes[..], &[Monomial::ONE]].concat()));

    let (mut sums, mut sets) = (vec![lattice.hull(&[Monomial::ONE])], Vec::new());
    let mut tried = sums.clone();
    for index in 0..MOST_SUMS {
        let Some(smaller) = sums.get(index).cloned() else { break };
        // Without an equation's polytope, a sum has room for no row.
        for summand in
            &summands[..if index == 0 { setting.equations.len() } else { summands.len() }]
        {
            let sum = smaller.plus(summand);
            if sums.len() > MOST_SUMS || tried.iter().any(|other| other.has_shape_of(&sum)) {
                continue;
            }
            tried.push(sum.clone());
            let points = lattice.points(&sum, columns);
            meter.spend(lattice.work() * points.as_ref().map_or(columns, Vec::len))?;
            let Some(mut points) = points else { continue };
            points.order();
            sets.extend(
                displacements.iter().map(|towards| lattice.displaced(&sum, &points, towards)),
            );
            sums.push(sum);
        }
    }
    sets.retain(|set: &Vec<Monomial>| set.len() > setting.orbits);
    for set in &mut sets {
        let lowest =
            |v: usize| set.iter().map(|monomial| monomial.exponents()[v]).min().unwrap_or(0);
        let corner = Monomial::new((0..system.variables).map(lowest));
        set.iter_mut().for_each(|monomial| *monomial = *monomial / corner);
    }
    sets.order_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
    sets.dedup();
    Ok(sets)
}

/// The multiples of the equations whose terms are all among `monomials`, which have these `keys`.
fn fitting_rows(setting: &Setting, monomials: &[Monomial], keys: &FxHashSet<u64>) -> Vec<Shift> {
    let mut shifts = Vec::new();
    for &equation in &setting.equations {
        let terms = &setting.system.equations[equation];
        let fits = |by: &Monomial| {
            terms.iter().all(|term| keys.contains(&term.monomial.key().wrapping_add(by.key())))
        };
        let multipliers = monomials.iter().map(|&monomial| monomial / terms[0].monomial);
        shifts.extend(multipliers.filter(fits).map(|by| Shift { equation, by }));
    }
    shifts.order_by_key(|shift| shift.by);
    shifts
}
