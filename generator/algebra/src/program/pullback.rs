//! The derivatives of a solution by the inputs, from the implicit function theorem.
//!
//! At a regular root `x` of `F(x, p) = 0` with the Jacobian `J`, a change of the inputs moves the root by `-J^+ F_p dp`. So the
//! gradient of `w . y(x, p)` is that of `w . y - m . F` with `x` held fixed, where the multipliers solve `J^T m = y_x^T w`.

use minsolve_core::lane::{Isa, Lane, Task};
use minsolve_core::program::Tape;
use minsolve_core::sorting::Sort;
use rustc_hash::FxHashMap;

use super::Program;
use crate::graph::{Graph, Node, Op, Rational};

/// A root is multiple if a column of the Jacobian cancels to one part in this many of its terms, once the earlier columns
/// are taken out of it. Rounding moves a double root by about a tenth of that.
const SINGULAR: i128 = 10_000_000;
/// An unknown counts as having at least the size of one part in this many. Terms are sized as if each factor could be off by
/// the same share of that, since a factor that vanishes at a multiple root shows no cancellation.
const SMALLEST: i128 = 1000;

/// From the inputs, a root and a weight for each returned number, to the gradient of their weighted sum.
#[derive(Clone, Debug)]
pub struct Pullback {
    tape: Tape,
    /// The lengths of those three.
    pub lengths: [usize; 3],
}

impl Pullback {
    /// `None` if an unknown of the `equations` passes through a linear solve.
    pub fn new(
        graph: &mut Graph,
        [inputs, unknowns]: [&[Node]; 2],
        equations: &[Node],
        returns: &[Node],
    ) -> Option<Self> {
        let mut both = [returns, equations].concat();
        both = graph.spelt_out(&both);
        let (returns, equations) = both.split_at(returns.len());
        let weights: Vec<Node> = (0..returns.len()).map(|index| graph.slot(index)).collect();
        // Unknowns that are in few equations go first, so that the Jacobian's zeros last.
        let mut order = unknowns.to_vec();
        let count = |unknown: &Node| {
            let has = graph.depending_on(|op| op == graph.op(*unknown));
            equations.iter().filter(|equation| has[equation.index()]).count()
        };
        let counts: FxHashMap<Node, usize> =
            unknowns.iter().map(|own| (*own, count(own))).collect();
        order.order_by_key(|unknown| counts[unknown]);
        let right_side = graph.gradient(returns, &weights, &order);
        let (multipliers, is_regular) = multipliers(graph, equations, &order, &right_side)?;
        let opposites: Vec<Node> = multipliers.into_iter().map(|own| graph.neg(own)).collect();
        let mut results = graph.gradient(&both, &[&weights[..], &opposites].concat(), inputs);
        results.push(is_regular);
        let tape = Program::new(graph, &[inputs, unknowns, &weights], &results).tape();
        Some(Self { tape, lengths: [inputs.len(), unknowns.len(), weights.len()] })
    }

    /// Adds the gradient of each job to its one of the `rows` of `totals`. `job` gives the three arguments of each. A multiple
    /// root adds NaN, unless its weights are all zero.
    pub fn add_gradients<'a>(
        &self,
        rows: &[usize],
        job: &dyn Fn(usize) -> [&'a [f64]; 3],
        totals: &mut [f64],
    ) {
        self.run(Jobs { pullback: self, rows, job, totals });
    }

    #[inline(never)]
    fn run(&self, jobs: Jobs) {
        Isa::best().run(jobs);
    }
}

/// The least solution of `J^T m = right_side`, and a node that is positive if `J` has full rank.
fn multipliers(
    graph: &mut Graph,
    equations: &[Node],
    unknowns: &[Node],
    right_side: &[Node],
) -> Option<(Vec<Node>, Node)> {
    let [least, singular] =
        [SMALLEST, SINGULAR].map(|parts| graph.constant(Rational::new(1, parts)));
    let (mut columns, mut terms, mut rows) =
        (Vec::new(), Vec::new(), vec![Node::ZERO; equations.len()]);
    for &unknown in unknowns {
        let size = graph.abs(unknown);
        let size = graph.add(size, least);
        let reach = graph.mul(size, least);
        let own = slope_terms(graph, equations, unknown, reach);
        for (row, &term) in rows.iter_mut().zip(&own) {
            *row = graph.dot(&[*row, term], &[Node::ONE, size]);
        }
        columns.push(graph.derivative(equations, unknown)?);
        terms.push(own);
    }
    // Each equation is divided by its size, so that its unit does not matter.
    for row in &mut rows {
        let inverse = graph.recip(*row);
        *row = graph.select(*row, inverse, Node::ZERO);
    }
    let weigh = |graph: &mut Graph, column: &[Node]| -> Vec<Node> {
        column.iter().zip(&rows).map(|(&entry, &weight)| graph.mul(entry, weight)).collect()
    };
    let mut columns: Vec<Vec<Node>> = columns.iter().map(|column| weigh(graph, column)).collect();
    let multiples = graph.orthogonalise(&mut columns);
    let (mut solved, mut is_regular) = (Vec::new(), Node::ONE);
    for (multiples, &value) in multiples.iter().zip(right_side) {
        let known = graph.dot(multiples, &solved);
        solved.push(graph.sub(value, known));
    }
    // From the last column to the first, which makes up for their loss of orthogonality (Bjorck and Paige, 1992).
    let mut solution = vec![Node::ZERO; equations.len()];
    for ((column, terms), value) in columns.iter().zip(&terms).zip(solved).rev() {
        let (square, reached) = (graph.dot(column, column), graph.dot(column, &solution));
        let excess = graph.sub(reached, value);
        let share = graph.div(excess, square);
        let correction = graph.scaled(column, share);
        solution = graph.difference(&solution, &correction);
        let terms = weigh(graph, terms);
        let bound = graph.dot(&terms, &terms);
        let bound = graph.product([singular, singular, bound]);
        let margin = graph.sub(square, bound);
        is_regular = graph.select(margin, is_regular, Node::ZERO);
    }
    Some((weigh(graph, &solution), is_regular))
}

/// The sum of the sizes of the terms in each equation's derivative by `unknown`, within `reach` of its value.
fn slope_terms(graph: &mut Graph, equations: &[Node], unknown: Node, reach: Node) -> Vec<Node> {
    let mut size = FxHashMap::from_iter([(unknown, Node::ONE)]);
    for node in graph.reachable(equations, |node| !graph.has_unknowns(node)) {
        let mut moves = false;
        graph.for_operands(graph.op(node), |operand| moves |= size.contains_key(&operand));
        if !moves {
            continue;
        }
        let of = |node: Node| size.get(&node).copied().unwrap_or(Node::ZERO);
        let mut total = match graph.op(node) {
            Op::Mul(a, b) => graph.product([of(a), of(b), reach]),
            _ => Node::ZERO,
        };
        for (operand, slope) in graph.shares(node, Node::ONE) {
            let slope = graph.abs(slope);
            total = graph.dot(&[total, slope], &[Node::ONE, of(operand)]);
        }
        size.insert(node, total);
    }
    equations.iter().map(|equation| size.get(equation).copied().unwrap_or(Node::ZERO)).collect()
}

struct Jobs<'a, 'b> {
    pullback: &'b Pullback,
    rows: &'b [usize],
    job: &'b dyn Fn(usize) -> [&'a [f64]; 3],
    totals: &'b mut [f64],
}

impl Task for Jobs<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let Self { pullback: Pullback { tape, lengths }, rows, job, totals } = self;
        let [mut arguments, mut results, mut registers] =
            [lengths.iter().sum(), tape.outputs.len(), tape.registers]
                .map(|len| vec![L::zeroed(); len]);
        // A loss usually takes one solution of each instance, and the others then cost nothing.
        let used: Vec<usize> =
            (0..rows.len()).filter(|&index| job(index)[2].iter().any(|&x| x != 0.0)).collect();
        for indices in used.chunks(L::WIDTH) {
            for (lane, &index) in indices.iter().enumerate() {
                let mut start = 0;
                for values in job(index) {
                    for (argument, &value) in arguments[start..].iter_mut().zip(values) {
                        argument.lanes_mut()[lane] = value;
                    }
                    start += values.len();
                }
            }
            tape.run(&[&arguments], &mut results, &mut registers);
            for (lane, &index) in indices.iter().enumerate() {
                let unless_regular =
                    if results[lengths[0]].lanes()[lane] > 0.0 { 0.0 } else { f64::NAN };
                let row = &mut totals[rows[index] * lengths[0]..][..lengths[0]];
                for (total, result) in row.iter_mut().zip(&results) {
                    *total += result.lanes()[lane] + unless_regular;
                }
            }
        }
    }
}
