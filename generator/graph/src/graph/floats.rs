//! The value of an expression in floating point, for checks that are made once.

use minsolve_core::linear;
use rustc_hash::FxHashMap;

use super::{Graph, Kernel, Node, Op};

impl Graph {
    /// The float nearest to [`Graph::constant_value`].
    pub fn rounded_constant(&self, index: u32) -> f64 {
        let value = self.constant_value(index);
        *value.numer() as f64 / *value.denom() as f64
    }

    /// The values of `roots`. `leaf` gives those of inputs, unknowns, draws and slots.
    pub fn floats(&self, roots: &[Node], leaf: impl Fn(Op) -> f64) -> Vec<f64> {
        let mut at: FxHashMap<Node, f64> = FxHashMap::default();
        for node in self.reachable(roots, |_| false) {
            let value = match self.op(node) {
                _ if at.contains_key(&node) => continue,
                Op::Constant(index) => self.rounded_constant(index),
                op @ (Op::Input(_) | Op::Unknown(_) | Op::Draw(_) | Op::Slot(_)) => leaf(op),
                Op::Add(a, b) => at[&a] + at[&b],
                Op::Sub(a, b) => at[&a] - at[&b],
                Op::Mul(a, b) => at[&a] * at[&b],
                Op::Neg(a) => -at[&a],
                Op::Recip(a) => at[&a].recip(),
                Op::Sqrt(a) => at[&a].sqrt(),
                Op::Abs(a) => at[&a].abs(),
                Op::Function(function, a) => function.at(at[&a]),
                Op::Select(test, a, b) => at[if at[&test] > 0.0 { &a } else { &b }],
                Op::Result(call, _) => {
                    let call = self.call(call);
                    let mut matrix: Vec<f64> = call.args.iter().map(|arg| at[arg]).collect();
                    let mut results = vec![0.0; call.kernel.result_len()];
                    match call.kernel {
                        Kernel::Nullspace { rows, cols } => {
                            linear::nullspace(rows, cols, &mut matrix, &mut results);
                        }
                        Kernel::Solve { size, rhs } => {
                            linear::solve::<f64, false>(size, rhs, &mut matrix, &mut results);
                        }
                    }
                    at.extend((call.first.0..).map(Node).zip(results));
                    continue;
                }
            };
            at.insert(node, value);
        }
        roots.iter().map(|root| at[root]).collect()
    }
}
