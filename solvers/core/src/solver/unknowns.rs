//! Solutions with the unknowns that they were computed from. A spec need not return those, and derivatives need them.

use super::distance::error;
use super::flat_io::{ComplexRoot, Sink};

/// A complex root stands for a solution that is this near to its own.
const SAME: f64 = 1e-6;

/// Takes an instance's number, a solution and its unknowns, which are empty if they could not be found.
#[doc(hidden)]
pub type RootVisitor<'a> = &'a mut dyn FnMut(usize, &[f64], &[f64]);

/// `solve` runs as far as `Stage::Unknowns`, and its solutions have `returns` numbers. Where it gives no unknowns, they are
/// looked up among the `complex` roots of that instance.
#[doc(hidden)]
pub fn visit_roots(
    returns: usize,
    solve: &dyn Fn(Sink),
    complex: &dyn Fn(usize) -> Vec<ComplexRoot>,
    visit: RootVisitor,
) {
    let mut latest: Option<(usize, Vec<ComplexRoot>)> = None;
    solve(&mut |instance, flat| {
        let (solution, unknowns) = flat.split_at(returns);
        if !unknowns.is_empty() {
            return visit(instance, solution, unknowns);
        }
        latest.take_if(|(known, _)| *known != instance);
        let (_, roots) = latest.get_or_insert_with(|| (instance, complex(instance)));
        let distance = |root: &ComplexRoot| {
            let own: Vec<f64> = root.solution.iter().map(|z| z.re).collect();
            error(std::iter::once(returns), solution, &own)
        };
        let real = roots.iter().filter(|root| root.is_real()).map(|root| (distance(root), root));
        let nearest = real.filter(|pair| pair.0 < SAME).min_by(|a, b| a.0.total_cmp(&b.0));
        let unknowns = nearest.iter().flat_map(|pair| &pair.1.unknowns).map(|z| z.re);
        visit(instance, solution, &unknowns.collect::<Vec<_>>());
    });
}
