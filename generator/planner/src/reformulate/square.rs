//! The square subsystem that `spare: fit` solves.
//!
//! Equations are taken in their order while they determine more of the unknowns. A later one is spare if it restricts the inputs
//! instead. One that does neither follows from the others, as the third entry of a cross product does, and stays.

use super::derived::Derived;
use super::variety::Variety;
use crate::algebra::{Instance, Matrix, Span};
use crate::error::Result;
use crate::graph::{Condition, Graph, Node, Op, Problem, ValueKind, flatten};

/// `problem` without its spare equations. A solution holds the unknowns after the returned values.
pub fn square_subsystem(problem: &Problem) -> Result<Problem> {
    let (mut square, instance) = (problem.clone(), Instance::random(problem, 0)?);
    let (unknowns, inputs) = (flatten(&problem.unknowns), flatten(&problem.inputs));
    let graph = &mut square.graph;
    let root = true_root(problem, graph, &instance)?;
    let random = || Variety::new(&Derived::new(problem), instance.field, Vec::new()).on_manifolds();
    let variables =
        if root.is_some() { [&unknowns[..], &inputs].concat() } else { unknowns.clone() };
    let rows =
        jacobian(graph, &problem.equations, &variables, &instance, &root.unwrap_or_else(random))?;

    let has_inputs = graph.depending_on(|op| matches!(op, Op::Input(_)));
    let (fixed, varying): (Vec<usize>, Vec<usize>) =
        (0..rows.rows()).partition(|&row| !has_inputs[problem.equations[row].index()]);
    let (mut span, mut spare) = (Span::new(instance.field, unknowns.len()), Vec::new());
    fixed.into_iter().for_each(|row| drop(span.insert(rows[row].to_vec())));
    for row in varying {
        let rest = span.insert(rows[row].to_vec());
        let restricts =
            |rest: Vec<u32>| rest.len() == unknowns.len() || rest.iter().any(|&x| x != 0);
        spare.extend(rest.is_some_and(restricts).then_some(row));
    }
    spare.into_iter().rev().for_each(|row| _ = square.equations.remove(row));

    // The misfit is only known after the fit.
    let norm = square.misfit.take().map(|misfit| misfit.norm);
    let graph = &mut square.graph;
    square.keep.retain(|Condition { value, .. }| {
        norm.is_none_or(|norm| !graph.reachable(&[*value], |_| false).contains(&norm))
    });
    for field in &problem.unknowns {
        let is_projective = problem
            .manifolds
            .iter()
            .any(|m| m.kind == ValueKind::Projective && m.coordinates == field.nodes);
        let mut field = field.clone();
        if is_projective {
            field.nodes = graph.representative(&field.nodes);
        }
        square.returns.push(field);
    }
    let families = square.families.iter_mut().map(|family| &mut family.sample);
    families
        .chain([&mut square.sample])
        .for_each(|sample| sample.returns.extend(vec![None; unknowns.len()]));
    Ok(square)
}

/// The sample's root. Unknowns that it does not give are found if they are linear, as depths are.
fn true_root(
    problem: &Problem,
    graph: &mut Graph,
    instance: &Instance,
) -> Result<Option<Vec<u32>>> {
    let mut point: Vec<u32> = instance.truth.iter().map(|value| value.unwrap_or(0)).collect();
    let open: Vec<usize> =
        (0..point.len()).filter(|&index| instance.truth[index].is_none()).collect();
    let nodes: Vec<Node> = open.iter().map(|&index| graph.unknown(index)).collect();
    let slopes = jacobian(graph, &problem.equations, &nodes, instance, &point)?;
    let values = instance.evaluate(graph, &problem.equations, &point)?;
    let entry = |row: usize, col: usize| slopes[row].get(col).copied().unwrap_or(values[row]);
    let steps = Matrix::from_fn(values.len(), open.len() + 1, entry).nullspace(instance.field);
    if steps.rows() != 1 || steps[0][open.len()] != 1 {
        return Ok(None);
    }
    open.iter().zip(&steps[0]).for_each(|(&index, &step)| point[index] = step);
    let is_root =
        instance.evaluate(graph, &problem.equations, &point)?.iter().all(|&value| value == 0);
    Ok(is_root.then_some(point))
}

/// Where a variable passes through a matrix kernel, each equation is taken to depend on it in its own way.
fn jacobian(
    graph: &mut Graph,
    equations: &[Node],
    variables: &[Node],
    instance: &Instance,
    point: &[u32],
) -> Result<Matrix> {
    let mut columns = Vec::new();
    for (seed, &variable) in (0..).zip(variables) {
        let column = graph.derivative(equations, variable);
        columns.extend(column.unwrap_or_else(|| graph.general_weights(equations.len(), seed)));
    }
    let values = instance.evaluate(graph, &columns, point)?;
    Ok(Matrix::from_fn(equations.len(), variables.len(), |row, col| {
        values[col * equations.len() + row]
    }))
}
