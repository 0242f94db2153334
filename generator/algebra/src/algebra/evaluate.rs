//! The expression graph over a prime field.
//!
//! Each operation keeps the identities of its real counterpart and is otherwise as good as random:
//! "positive" means a square, tangents add as angles do (see [`Circle`]), and a nullspace is a random orthonormal basis.

use std::cell::LazyCell;

use minsolve_core::lane::Function;
use minsolve_core::random::Rng;

use super::angles::{Circle, Phase};
use super::field::PrimeField;
use super::matrix::Matrix;
use crate::graph::{Graph, Kernel, Node, Op};

/// Why a node has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A square root is missing, as it is for half of all elements.
    NoSquareRoot,
    DivisionByZero,
    /// The rows of a nullspace's argument are dependent.
    DependentRows,
    /// The matrix of a linear solve is singular.
    Singular,
}

/// The first node that had no value.
#[derive(Clone, Copy, Debug)]
pub struct Undefined {
    pub node: Node,
    pub fault: Fault,
}

/// The values of `roots`. `leaf` gives those of inputs, unknowns, draws and slots.
pub fn evaluate(
    field: PrimeField,
    graph: &Graph,
    roots: &[Node],
    leaf: impl Fn(Op) -> u32,
) -> Result<Vec<u32>, Undefined> {
    evaluate_with_phases(field, graph, roots, leaf, &[])
}

/// As [`evaluate`], with what is known of each input as an angle.
pub(super) fn evaluate_with_phases(
    field: PrimeField,
    graph: &Graph,
    roots: &[Node],
    leaf: impl Fn(Op) -> u32,
    phases: &[Option<Phase>],
) -> Result<Vec<u32>, Undefined> {
    let (mut values, order) = (vec![0; graph.len()], graph.reachable(roots, |_| false));
    let phase = |index: usize, _: &Circle, _: &[u32]| phases.get(index).copied().flatten();
    run(field, graph, &order, &mut values, |op, _| leaf(op), phase)?;
    Ok(roots.iter().map(|root| values[root.index()]).collect())
}

/// Fills in `values` for the nodes of `order`, whose operands are earlier in it or filled in already.
pub(super) fn run(
    field: PrimeField,
    graph: &Graph,
    order: &[Node],
    values: &mut [u32],
    leaf: impl Fn(Op, &[u32]) -> u32,
    input_phase: impl Fn(usize, &Circle, &[u32]) -> Option<Phase>,
) -> Result<(), Undefined> {
    let (mut last_call, circle) = (None, LazyCell::new(|| Circle::new(field)));
    for &node in order {
        let fail = |fault| Undefined { node, fault };
        let at = |operand: Node| values[operand.index()];
        values[node.index()] = match graph.op(node) {
            Op::Constant(index) => {
                field.rational(graph.constant_value(index)).ok_or(fail(Fault::DivisionByZero))?
            }
            op @ (Op::Input(_) | Op::Unknown(_) | Op::Draw(_) | Op::Slot(_)) => leaf(op, values),
            Op::Add(a, b) => field.add(at(a), at(b)),
            Op::Sub(a, b) => field.sub(at(a), at(b)),
            Op::Mul(a, b) => field.mul(at(a), at(b)),
            Op::Neg(a) => field.neg(at(a)),
            Op::Recip(a) if at(a) == 0 => return Err(fail(Fault::DivisionByZero)),
            Op::Recip(a) => field.recip(at(a)),
            Op::Sqrt(a) => field.sqrt(at(a)).ok_or(fail(Fault::NoSquareRoot))?,
            Op::Abs(a) if field.is_positive(at(a)) => at(a),
            Op::Abs(a) => field.neg(at(a)),
            Op::Function(Function::Tan, a) => circle
                .phase(graph, a, values, &|index| input_phase(index, &circle, values))
                .and_then(|phase| circle.tangent(phase))
                .unwrap_or_else(|| transcendental(field, Function::Tan, at(a))),
            Op::Function(function, a) => transcendental(field, function, at(a)),
            Op::Select(test, a, b) => at(if field.is_positive(at(test)) { a } else { b }),
            Op::Result(index, _) => {
                if last_call.replace(index) != Some(index) {
                    let call = graph.call(index);
                    let args = call.args.iter().map(|&arg| at(arg)).collect();
                    let results = kernel(field, call.kernel, args).map_err(fail)?;
                    values[call.first.index()..][..results.len()].copy_from_slice(&results);
                }
                continue;
            }
        };
    }
    Ok(())
}

fn transcendental(field: PrimeField, function: Function, x: u32) -> u32 {
    let hash = |x: u32| field.random(&mut Rng::new(u64::from(x) | (function as u64) << 32));
    match function {
        Function::Tan | Function::Atan => field.mul(x, hash(field.mul(x, x))),
        Function::Exp => field.mul(hash(x), hash(x)),
        Function::Log => hash(x),
    }
}

fn kernel(field: PrimeField, kernel: Kernel, args: Vec<u32>) -> Result<Vec<u32>, Fault> {
    match kernel {
        Kernel::Solve { size, rhs } => {
            let mut matrix = Matrix::new(size, size + rhs, args);
            if !matrix.reduce(field).into_iter().eq(0..size) {
                return Err(Fault::Singular);
            }
            Ok((0..size).flat_map(|row| matrix[row][size..].to_vec()).collect())
        }
        Kernel::Nullspace { rows, cols } => {
            // Seeded by the argument, so that equal arguments have equal results.
            let seed = args.iter().fold(0, |seed, &arg| Rng::new(seed ^ u64::from(arg)).next_u64());
            let basis = Matrix::new(rows, cols, args).nullspace(field);
            if basis.rows() != cols - rows {
                return Err(Fault::DependentRows);
            }
            orthonormal_mix(field, &basis, &mut Rng::new(seed))
        }
    }
}

/// Gram-Schmidt on random combinations of the rows. A vector whose length is not in the field is drawn
/// again, which cannot help the last one.
fn orthonormal_mix(field: PrimeField, basis: &Matrix, rng: &mut Rng) -> Result<Vec<u32>, Fault> {
    /// Each draw succeeds half the time.
    const DRAWS: usize = 64;
    let mut done: Vec<u32> = Vec::new();
    for left in (0..basis.rows()).rev() {
        let unit = (0..if left == 0 { 1 } else { DRAWS }).find_map(|_| {
            let weights: Vec<u32> = (0..basis.rows()).map(|_| field.random(rng)).collect();
            let mut vector = basis.combine(field, &weights);
            for earlier in done.chunks(basis.cols()) {
                let overlap = field.dot(&vector, earlier);
                field.subtract_multiple(&mut vector, overlap, earlier);
            }
            let length = field.sqrt(field.dot(&vector, &vector)).filter(|&length| length != 0)?;
            field.scale(&mut vector, field.recip(length));
            Some(vector)
        });
        done.extend(unit.ok_or(Fault::NoSquareRoot)?);
    }
    Ok(done)
}
