//! What the leading monomials of a Groebner basis tell: the dimension and the quotient basis.

use minsolve_core::sorting::Sort;
use rustc_hash::FxHashSet;

use super::groebner::Ideal;
use super::matrix::Matrix;
use super::meter::{Meter, Metered};
use super::monomials::{Id, Monomials};
use super::quotient::Quotient;

/// The variables of each leading monomial.
fn supports(ideal: &Ideal) -> Vec<Vec<usize>> {
    let support = |lead| {
        let exponents = ideal.table.exponents(lead);
        (0..exponents.len()).filter(|&variable| exponents[variable] > 0).collect()
    };
    let mut supports: Vec<Vec<usize>> = ideal.leads().map(support).collect();
    supports.order_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    supports.dedup();
    supports
}

/// The monomials in `variables` outside the leading ideal, in ascending order; `None` if there are
/// infinitely many.
pub fn standard_monomials(
    ideal: &mut Ideal,
    variables: &[usize],
    meter: &mut Meter,
) -> Metered<Option<Vec<Id>>> {
    let (supports, leads) = (supports(ideal), ideal.leads().collect::<Vec<Id>>());
    if leads.contains(&Monomials::ONE) {
        return Ok(Some(Vec::new()));
    }
    if !variables.iter().all(|&variable| supports.contains(&vec![variable])) {
        return Ok(None);
    }
    let table = &mut ideal.table;
    let steps: Vec<Id> = variables.iter().map(|&variable| table.variable(variable)).collect();
    let (mut found, mut seen, mut next) = (vec![Monomials::ONE], FxHashSet::default(), 0);
    while let Some(&id) = found.get(next) {
        next += 1;
        meter.spend(steps.len() * (64 + leads.len()))?;
        meter.memory(table.bytes())?;
        for &step in &steps {
            let product = table.product(id, step);
            if seen.insert(product) && !leads.iter().any(|&lead| table.divides(lead, product)) {
                found.push(product);
            }
        }
    }
    found.order_by(|&a, &b| table.compare(a, b));
    Ok(Some(found))
}

/// The multiplication matrices of `variables` on the standard monomials.
pub fn quotient(
    ideal: &mut Ideal,
    variables: &[usize],
    standard: &[Id],
    meter: &mut Meter,
) -> Metered<Quotient> {
    let mut products = Vec::new();
    for &variable in variables {
        let step = ideal.table.variable(variable);
        products.extend(standard.iter().map(|&id| ideal.table.product(id, step)));
    }
    let (forms, size) = (ideal.normal_forms(&products, standard, meter)?, standard.len());
    let block = |index: usize| Matrix::from_fn(size, size, |i, j| forms[index * size + i][j]);
    Ok(Quotient { field: ideal.field, multiplications: (0..variables.len()).map(block).collect() })
}

/// A largest subset of `variables` in which no leading monomial lies. Its size is the dimension of the
/// solution set, and its members can be chosen freely there. Later variables are preferred.
pub fn free_variables(
    ideal: &Ideal,
    variables: &[usize],
    meter: &mut Meter,
) -> Metered<Vec<usize>> {
    let supports = supports(ideal);
    let mut best = Vec::new();
    let mut open = vec![variables.to_vec()];
    let mut seen = FxHashSet::default();
    while let Some(free) = open.pop() {
        meter.spend(4 * supports.len() + 64)?;
        meter.memory(seen.len() * 8 * variables.len())?;
        let inside = |support: &&Vec<usize>| support.iter().all(|variable| free.contains(variable));
        if free.len() <= best.len() || !seen.insert(free.clone()) {
            continue;
        }
        let Some(support) = supports.iter().find(inside) else {
            best = free;
            continue;
        };
        for bound in free.iter().rev().filter(|variable| support.contains(variable)) {
            open.push(free.iter().copied().filter(|variable| variable != bound).collect());
        }
    }
    Ok(best)
}
