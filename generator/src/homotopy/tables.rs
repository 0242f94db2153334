//! Compiles a [`Family`] into the tables that the core's tracker runs.

use minsolve_core::homotopy::internal::{Layout, Metric, ORDER, System};
use rustc_hash::FxHashMap;

use super::bounds::with_errors;
use super::family::Family;
use super::lower::{Outputs, lower};
use super::schedule::Assembler;
use super::series::right_sides;
use super::sparse::Elimination;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{BYTES_PER_NODE, Graph, Node};
use crate::program::Program;

const TASK: &str = "compiling the path tracker's tables";

pub(super) fn compile(family: &Family, metric: Metric, budget: &Budget) -> Result<System> {
    let layout = Layout {
        unknowns: family.unknowns,
        parameters: family.parameters.len(),
        equations: family.equations.len(),
        nonzero: family.nonzero.len(),
        symmetries: family.symmetries.len() / family.unknowns,
    };
    let mut graph = family.graph.clone();
    budget.check_memory(graph.len() * BYTES_PER_NODE * ORDER * ORDER, TASK)?;
    let point: Vec<Node> = layout.coefficient(0).map(|register| graph.slot(register)).collect();
    let target: Vec<Node> = layout.target().map(|register| graph.slot(register)).collect();

    let mut leaves = FxHashMap::default();
    for (index, &unknown) in point.iter().enumerate() {
        let coefficient = |order| graph.slot(layout.coefficient(order).start + index);
        leaves.insert(unknown, (0..=ORDER).map(coefficient).collect());
    }
    let remaining = graph.slot(Layout::REMAINING);
    let mut moving = Vec::new();
    for (&end, register) in target.iter().zip(layout.direction()) {
        let direction = graph.slot(register);
        let offset = graph.mul(remaining, direction);
        let value = graph.sub(end, offset);
        leaves.insert(value, vec![value, direction]);
        moving.push(value);
    }
    let equations = at(&mut graph, &family.square, &point, &moving);
    let columns: Option<Vec<_>> = point.iter().map(|&x| graph.derivative(&equations, x)).collect();
    let columns = columns.ok_or_else(|| Error::new("an equation is not polynomial"))?;
    let row = |row: usize| columns.iter().map(|column| column[row] != Node::ZERO).collect();
    let pattern: Vec<Vec<bool>> = (0..layout.unknowns).map(row).collect();
    let elimination = Elimination::search(&pattern, &family.jacobian, family.field, 1 + ORDER / 2);
    let elimination =
        elimination.ok_or_else(|| Error::new("the squared-up equations are dependent"))?;
    budget.check_time(TASK)?;

    let mut side = vec![0; layout.unknowns];
    elimination.pivots.iter().for_each(|&(row, column)| side[row] = column);
    let into_side = |values: Vec<Node>| -> Outputs {
        values
            .into_iter()
            .zip(&side)
            .map(|(node, i)| (node, layout.right_side().start + i))
            .collect()
    };
    let entries = elimination.entries();
    let mut evaluate = into_side(equations.iter().map(|&equation| graph.neg(equation)).collect());
    evaluate
        .extend(entries.iter().map(|&(row, column)| columns[column][row]).zip(layout.results()..));
    let residual = evaluate[..layout.unknowns].to_vec();
    let mut stages = vec![evaluate];
    stages.extend(
        right_sides(&mut graph, &equations, &leaves, &point, ORDER).into_iter().map(into_side),
    );

    let mut assembler = Assembler::default();
    let mut taylor = assembler.assemble(&lower(&graph, &stages), layout.results() + entries.len());
    let evaluate = taylor.remove(0);
    let residual = assembler.assemble(&lower(&graph, &[residual]), layout.results()).remove(0);
    let mut linear = elimination
        .instructions(layout.results(), layout.right_side().start)
        .map(|stage| assembler.assemble(&[stage], 0).remove(0));
    let mut tracked = family.square.clone();
    elimination.pivots.iter().for_each(|&(row, column)| tracked[column] = family.square[row]);
    let checked = [&tracked[..], &family.equations, &family.nonzero].concat();
    let checked = at(&mut graph, &checked, &point, &target);
    let errors: Vec<Node> = layout.coefficient(1).map(|register| graph.slot(register)).collect();
    let bounded = with_errors(&mut graph, &checked, &point, &errors, remaining);
    let check = Program::new(&graph, &[&target, &point, &errors, &[remaining]], &bounded).tape();
    let images = at(&mut graph, &family.symmetries, &point, &target);
    let symmetries = Program::new(&graph, &[&target, &point], &images).tape();
    budget.check_time(TASK)?;
    let needed = assembler.registers.max(assembler.constants.len());
    if needed > u16::MAX.into() {
        let message = format!(
            "the equations need {needed} values at once, and homotopy has room for {}",
            u16::MAX
        );
        return Err(Error::new(message).help("write them in factored form, or with fewer terms"));
    }
    Ok(System {
        layout,
        metric,
        registers: assembler.registers,
        constants: assembler.constants.into(),
        pattern: entries.iter().map(|&(row, column)| [side[row] as u16, column as u16]).collect(),
        evaluate,
        residual,
        factor: std::mem::take(&mut linear[0]),
        substitute: std::mem::take(&mut linear[1]),
        taylor: std::array::from_fn(|order| taylor[order].clone()),
        check,
        symmetries,
    })
}

/// A family's `nodes` with these values of its unknowns and parameters.
fn at(graph: &mut Graph, nodes: &[Node], point: &[Node], parameters: &[Node]) -> Vec<Node> {
    let mut replacements = FxHashMap::default();
    replacements.extend(point.iter().enumerate().map(|(index, &x)| (graph.unknown(index), x)));
    replacements.extend(parameters.iter().enumerate().map(|(index, &p)| (graph.slot(index), p)));
    graph.substitute(nodes, &replacements)
}
