//! From a draft to a template: the choice of a basis, and of the monomials that give the unknowns.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::stored::Template;
use super::walk::Draft;
use crate::action::formulation::monomial::Monomial;
use crate::action::formulation::setting::Goal;
use crate::action::formulation::symmetry::witnesses;
use crate::algebra::Span;

/// How the basis is picked among the permissible monomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Long runs under the action, which make the eigenvectors cheap.
    Chains,
    /// Low degrees, which are usually better conditioned.
    Lowest,
    /// Low weights in a random grading, given by this seed.
    Random(u64),
}

/// The permissible monomials, those that should be in the basis first.
fn preference(goal: &Goal, draft: &Draft, choice: Choice) -> Vec<Monomial> {
    let (mut order, action) = (draft.start.permissible.clone(), goal.action.monomial);
    order.order();
    let mut in_runs = choice == Choice::Chains;
    if let Choice::Random(seed) = choice {
        let mut rng = Rng::new(seed);
        let weights: Vec<f64> =
            (0..goal.setting.system.variables).map(|_| 3.0 * rng.uniform() - 1.0).collect();
        order.order_by(|a, b| a.weight(&weights).total_cmp(&b.weight(&weights)));
        in_runs = rng.below(2) == 0;
    }
    if in_runs {
        let heads = order.iter().filter(|&&monomial| !order.contains(&(monomial / action)));
        let run = |&head: &Monomial| -> Vec<Monomial> {
            std::iter::successors(Some(head), |&m| Some(m * action).filter(|m| order.contains(m)))
                .collect()
        };
        let mut runs: Vec<Vec<Monomial>> = heads.map(run).collect();
        runs.order_by_key(|run| std::cmp::Reverse(run.len()));
        order = runs.concat();
    }
    order.order_by_key(|monomial| !goal.pinned.contains(monomial));
    order
}

pub fn finish(goal: &Goal, draft: &Draft, choice: Choice) -> Template {
    let (setting, action) = (goal.setting, goal.action.monomial);
    let mut span = Span::new(setting.system.fields[0], draft.classes.cols());
    let mut basis = preference(goal, draft, choice);
    basis.retain(|monomial| {
        let row = draft.known.iter().position(|known| known == monomial);
        span.insert(draft.classes[row.expect("permissible monomials are known")].to_vec()).is_none()
    });
    basis.order_by(|a, b| b.cmp(a));

    // The lowest denominator loses least where an unknown is nearly zero; a basis monomial is free.
    let effort = |monomial: &Monomial| match () {
        _ if basis.contains(monomial) => 0,
        _ if basis.contains(&(*monomial / action)) => 1,
        _ => 2,
    };
    let readout = |variable: usize| {
        let ratios = witnesses(variable, &setting.flips);
        if ratios.contains(&action) || ratios.contains(&action.recip()) {
            return None;
        }
        let denominators =
            draft.known.iter().filter(|known| known.support() & !goal.invertible == 0);
        let pairs =
            denominators.flat_map(|&bottom| ratios.iter().map(move |&r| [bottom * r, bottom]));
        let pairs = pairs.filter(|pair| draft.known.contains(&pair[0]));
        pairs.min_by_key(|[top, bottom]| (bottom.degree(), effort(top) + effort(bottom), *bottom))
    };
    let readouts: Vec<_> = (0..setting.system.kept.len()).map(readout).collect();

    let mut shifts = vec![Vec::new(); setting.system.equations.len()];
    draft.start.shifts.iter().for_each(|shift| shifts[shift.equation].push(shift.by));
    let denominators = readouts.iter().flatten().map(|pair| pair[1].support());
    let poles = shifts.iter().flatten().chain([&action]).map(Monomial::poles);
    let pivots = setting.flips.iter().filter(|flip| flip.moves_others());
    let divisors = denominators.chain(poles).chain(pivots.map(|flip| 1 << flip.pivot));
    let laurent = divisors.fold(0, |all, set| all | set) & !setting.system.declared_nonzero() != 0;
    Template {
        formulation: setting.system.formulation.clone(),
        flips: setting.flips.clone(),
        redundant: basis.len() > setting.orbits,
        action,
        shifts,
        reducing: setting.system.simple_equations(),
        basis,
        spare: Vec::new(),
        readouts,
        laurent,
    }
}
