//! Compiles a [`ParametricSystem`] into the programs that the core's tracker runs.

use minsolve_core::homotopy::internal::{Layout, Metric, ORDER, System};
use minsolve_core::program::Tape;
use rustc_hash::FxHashMap;

use super::bounds::with_errors;
use super::parametric::ParametricSystem;
use super::series::right_sides;
use super::sparse::Elimination;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{BYTES_PER_NODE, Graph, Node};
use crate::program::{Program, Routine, Stores};

const TASK: &str = "compiling the path tracker's tables";

/// What the tracker spends its time in.
#[derive(Clone, Debug)]
pub struct Routines {
    /// The equations with their Jacobian, and then the right side of each Taylor coefficient.
    pub series: Routine,
    pub factor: Routine,
    pub substitute: Routine,
}

impl Routines {
    /// Complex operations in one Newton step.
    pub fn operations(&self) -> usize {
        [&self.series, &self.factor, &self.substitute].map(|own| own.operations(0)).iter().sum()
    }
}

pub(super) fn compile(
    parametric: &ParametricSystem,
    metric: Metric,
    budget: &Budget,
) -> Result<(System, Routines)> {
    budget.check_memory(parametric.graph.len() * BYTES_PER_NODE * ORDER * ORDER, TASK)?;
    let mut compiler = Compiler::new(parametric);
    let segment = compiler.on_segment();
    let jacobian = compiler.jacobian(&segment.equations)?;
    let pattern: Vec<Vec<bool>> =
        jacobian.iter().map(|row| row.iter().map(|&entry| entry != Node::ZERO).collect()).collect();
    let elimination =
        Elimination::search(&pattern, &parametric.jacobian, parametric.field, 1 + ORDER / 2);
    let elimination =
        elimination.ok_or_else(|| Error::new("the squared-up equations are dependent"))?;
    budget.check_time(TASK)?;
    let (residual, routines) = compiler.routines(&segment, &jacobian, &elimination);
    budget.check_time(TASK)?;

    // Each routine has registers of its own, since they run in between each other's stages.
    let (mut registers, mut constants) = (residual.program.arguments[0], Vec::new());
    let Routines { series, factor, substitute } = &routines;
    let [mut series, mut factor, mut substitute, mut residual] =
        [series, factor, substitute, &residual].map(|routine| {
            let assembly = routine.assemble(registers);
            constants.extend((registers..).map(|register| register as u16).zip(assembly.constants));
            registers = assembly.registers;
            assembly.stages
        });
    if registers > u16::MAX.into() {
        let message = format!(
            "the equations need {registers} values at once, and homotopy has room for {}",
            u16::MAX
        );
        return Err(Error::new(message).help("write them in factored form, or with fewer terms"));
    }
    let place = |&(row, column): &(usize, usize)| [elimination.side(row) as u16, column as u16];
    let system = System {
        layout: compiler.layout,
        metric,
        registers,
        constants: constants.into(),
        pattern: elimination.jacobian_entries().iter().map(place).collect(),
        residual: residual.remove(0),
        evaluate: series.remove(0),
        factor: factor.remove(0),
        substitute: substitute.remove(0),
        taylor: std::array::from_fn(|_| series.remove(0)),
        compiled: None,
        check: compiler.check(&elimination),
        symmetries: compiler.symmetries(),
    };
    Ok((system, routines))
}

/// Builds expressions in the tracker's registers: `Op::Slot(i)` is register `i`.
struct Compiler<'a> {
    parametric: &'a ParametricSystem,
    layout: Layout,
    graph: Graph,
    point: Vec<Node>,
    target: Vec<Node>,
}

/// The tracked equations at a point of the segment.
struct Segment {
    equations: Vec<Node>,
    /// The Taylor series along the path of each unknown and parameter.
    leaves: FxHashMap<Node, Vec<Node>>,
}

impl<'a> Compiler<'a> {
    fn new(parametric: &'a ParametricSystem) -> Self {
        let layout = Layout {
            unknowns: parametric.unknowns,
            parameters: parametric.parameters.len(),
            equations: parametric.equations.len(),
            nonzero: parametric.nonzero.len(),
            symmetries: parametric.symmetries.len() / parametric.unknowns,
        };
        let mut graph = parametric.graph.clone();
        let point = layout.coefficient(0).map(|register| graph.slot(register)).collect();
        let target = layout.target().map(|register| graph.slot(register)).collect();
        Self { parametric, layout, graph, point, target }
    }

    fn on_segment(&mut self) -> Segment {
        let Self { layout, graph, point, target, .. } = self;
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
        Segment { equations: at(graph, &self.parametric.square, point, &moving), leaves }
    }

    /// By rows.
    fn jacobian(&mut self, equations: &[Node]) -> Result<Vec<Vec<Node>>> {
        let columns: Option<Vec<_>> =
            self.point.iter().map(|&x| self.graph.derivative(equations, x)).collect();
        let columns = columns.ok_or_else(|| Error::new("an equation is not polynomial"))?;
        Ok((0..equations.len()).map(|row| columns.iter().map(|own| own[row]).collect()).collect())
    }

    /// The residual alone, and the routines of a step.
    fn routines(
        &mut self,
        Segment { equations, leaves }: &Segment,
        jacobian: &[Vec<Node>],
        elimination: &Elimination,
    ) -> (Routine, Routines) {
        let Self { layout, graph, point, .. } = self;
        let (matrix, side) = (layout.matrix(), layout.right_side().start);
        let registers: Vec<Node> =
            (0..matrix + elimination.entries.len()).map(|register| graph.slot(register)).collect();
        let into_side = |values: Vec<Node>| -> Stores {
            let store = |(row, node)| (node, side + elimination.side(row));
            values.into_iter().enumerate().map(store).collect()
        };
        let residual = into_side(equations.iter().map(|&equation| graph.neg(equation)).collect());
        // Row by row, so that an equation's values are still at hand for its derivatives.
        let mut evaluate = Stores::new();
        for (own, &equation) in residual.iter().enumerate() {
            let entries = elimination.jacobian_entries().iter().zip(matrix..);
            let entries = entries.filter(|((row, _), _)| *row == own);
            evaluate.push(equation);
            evaluate.extend(entries.map(|(&(row, column), to)| (jacobian[row][column], to)));
        }
        let mut series = vec![evaluate];
        series
            .extend(right_sides(graph, equations, leaves, point, ORDER).into_iter().map(into_side));
        let factor = elimination.factor(graph, matrix);
        let substitute = elimination.substitute(graph, matrix, side);
        let routine = |stages: &[Stores]| Routine::new(graph, &registers, stages);
        let routines = Routines {
            series: routine(&series),
            factor: routine(&[factor]),
            substitute: routine(&[substitute]),
        };
        (routine(&[residual]), routines)
    }

    /// [`System::check`]. The tracked equations are in the order of the right-hand side.
    fn check(&mut self, elimination: &Elimination) -> Tape {
        let Self { parametric, layout, graph, point, target } = self;
        let mut tracked = parametric.square.clone();
        for (row, &equation) in parametric.square.iter().enumerate() {
            tracked[elimination.side(row)] = equation;
        }
        let checked = [&tracked[..], &parametric.equations, &parametric.nonzero].concat();
        let checked = at(graph, &checked, point, target);
        let errors: Vec<Node> =
            layout.coefficient(1).map(|register| graph.slot(register)).collect();
        let rounding = graph.slot(Layout::REMAINING);
        let outputs = with_errors(graph, &checked, point, &errors, rounding);
        Program::new(graph, &[target, point, &errors, &[rounding]], &outputs).tape()
    }

    fn symmetries(&mut self) -> Tape {
        let Self { parametric, graph, point, target, .. } = self;
        let images = at(graph, &parametric.symmetries, point, target);
        Program::new(graph, &[target, point], &images).tape()
    }
}

/// A parametric system's `nodes` with these values of its unknowns and parameters.
fn at(graph: &mut Graph, nodes: &[Node], point: &[Node], parameters: &[Node]) -> Vec<Node> {
    let mut replacements = FxHashMap::default();
    replacements.extend(point.iter().enumerate().map(|(index, &x)| (graph.unknown(index), x)));
    replacements.extend(parameters.iter().enumerate().map(|(index, &p)| (graph.slot(index), p)));
    graph.substitute(nodes, &replacements)
}
