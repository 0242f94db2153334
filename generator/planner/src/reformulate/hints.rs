//! Recognises the constraints of a kind where a spec writes them out.

use minsolve_core::sorting::Sort;

use super::derived::Derived;
use super::probe::{Probe, degree};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Expansion, Graph, Node, Problem, ranges};

/// Advice on declaring unknowns by their kind, one line each.
pub fn hints(stated: &Problem, budget: &Budget) -> Result<Vec<String>> {
    let mut derived = Derived::new(stated);
    let graph = &derived.problem.graph;
    let is_low = |&equation: &Node| graph.degree(equation).is_some_and(|degree| degree <= 2);
    let low: Vec<Node> = derived.problem.equations.iter().copied().filter(is_low).collect();
    let low_terms = Probe::new(stated, budget)?.terms(&mut derived.problem, &low)?;
    let (graph, equations) = (&derived.problem.graph, &derived.problem.equations);
    let mut spheres: Vec<Vec<usize>> =
        low_terms.iter().filter_map(|t| unit_sum(graph, t, 2)).collect();
    spheres.retain(|sphere| sphere.len() > 1);

    let mut hints = Vec::new();
    for (field, range) in ranges(&stated.unknowns) {
        let (name, inside) =
            (&field.name, |indices: &[usize]| indices.iter().all(|i| range.contains(i)));
        let is_unit_row = |sphere: &Vec<usize>| sphere.len() == 3 && inside(sphere);
        if field.shape == [3, 3] && spheres.iter().filter(|sphere| is_unit_row(sphere)).count() >= 2
        {
            spheres.retain(|sphere| !is_unit_row(sphere));
            hints.push(format!(
                "if `{name}` is a rotation, declare `{name}: rotation` and drop its constraints"
            ));
        }
        let fixes_scale = |terms| unit_sum(graph, terms, 1).is_some_and(|entries| inside(&entries));
        let scale = low.iter().zip(&low_terms).find(|(_, terms)| fixes_scale(terms));
        if let Some((&scale, _)) = scale.filter(|_| field.nodes.len() > 1)
            && equations
                .iter()
                .all(|&e| e == scale || graph.homogeneous_degree(e, &field.nodes).is_some())
        {
            let extents: Vec<String> = field.shape.iter().map(usize::to_string).collect();
            let kind = format!("projective({})", extents.join(", "));
            hints.push(format!(
                "declare `{name}: {kind}` and drop the equation that fixes its scale"
            ));
        }
    }
    for size in [2, 3, 4] {
        let same = spheres.iter().filter(|sphere| sphere.len().min(4) == size);
        let Some(first) = same.clone().next() else { continue };
        let mut members: Vec<usize> = same.flatten().copied().collect();
        members.order();
        let kind = match first.len() {
            2 => "`angle`".to_owned(),
            4 => "`rotation`, or `direction(4)`,".to_owned(),
            size => format!("`direction({size})`"),
        };
        hints.push(format!(
            "the kind {kind} can replace {} and the equation of unit length",
            derived.names(&members)
        ));
    }
    Ok(hints)
}

/// The unknowns of an equation which says that their `power`s sum to 1.
fn unit_sum(graph: &Graph, terms: &Expansion, power: u16) -> Option<Vec<usize>> {
    let mut terms = terms.iter();
    let (_, &constant) = terms.next().filter(|(exponents, _)| degree(exponents) == 0)?;
    let weight = -graph.as_constant(constant)?;
    let unknown = |(exponents, &coefficient): (&Vec<u16>, &Node)| {
        let fits = graph.as_constant(coefficient) == Some(weight)
            && degree(exponents) == usize::from(power);
        exponents.iter().position(|&exponent| exponent == power).filter(|_| fits)
    };
    terms.map(unknown).collect()
}
