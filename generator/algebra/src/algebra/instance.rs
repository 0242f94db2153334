//! Random instances of a problem over a prime field, drawn from its sample.
//!
//! Half of all square roots are missing from the field. Drawing everything again until they all exist
//! would take exponentially long, so only the least shared draws under a missing root are replaced.

use minsolve_core::lane::Function;
use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::angles::{Circle, Phase};
use super::evaluate::{Fault, Undefined, evaluate_with_phases, run};
use super::field::PrimeField;
use crate::error::{Error, Result};
use crate::graph::{Graph, Node, Op, Problem};

/// Instances whose seeds differ modulo this have different primes.
pub const STRIDE: u64 = 4;
/// Keeps an instance apart from the streams of small seeds, which pick the random combinations that are
/// applied to it.
const SALT: u64 = 0x696E_7374_616E_6365;
/// Primes to try. Each has the square root of a given constant with probability one half.
const PRIMES: u64 = 24;
/// Failures of one node before a prime is given up.
const FAILURES: usize = 400;
/// One more draw is replaced after this many failures, in case the others do not really matter.
const WIDEN_AFTER: usize = 12;
/// A chance zero has probability 1e-9, so this many in a row are no chance.
const ZEROS: usize = 3;

/// Tries at making the stated unknowns a root. A sample may rely on a depth being positive, which here it is
/// half the time.
const WRONG_ROOTS: usize = 300;

/// Inputs over a prime field for which the equations are defined.
#[derive(Clone, Debug)]
pub struct Instance {
    pub field: PrimeField,
    pub inputs: Vec<u32>,
    /// The true value of each unknown, where the sample gives it.
    pub truth: Vec<Option<u32>>,
    /// What the sample says of each input as an angle.
    phases: Vec<Option<Phase>>,
}

impl Instance {
    /// The instance of `seed`. Consecutive seeds use different primes.
    pub fn random(problem: &Problem, seed: u64) -> Result<Self> {
        let mut sampler = Sampler::new(problem, seed);
        let mut fault = Fault::NoSquareRoot;
        let mut zeros = 0;
        for attempt in 0..PRIMES {
            let field = PrimeField::nth((seed % STRIDE + attempt * STRIDE) as usize);
            match sampler.draw(field) {
                Ok(instance) => return Ok(instance),
                Err(Fault::NoSquareRoot) => {}
                Err(other) => (fault, zeros) = (other, zeros + 1),
            }
            if zeros == ZEROS {
                break;
            }
        }
        Err(explain(problem, fault))
    }

    /// The values of `roots` at these values of the unknowns. `graph` is the problem's, or an extension.
    pub fn evaluate(&self, graph: &Graph, roots: &[Node], unknowns: &[u32]) -> Result<Vec<u32>> {
        let leaf = |op| match op {
            Op::Input(index) => self.inputs[index as usize],
            Op::Unknown(index) => unknowns[index as usize],
            _ => unreachable!("{op:?} is neither an input nor an unknown"),
        };
        evaluate_with_phases(self.field, graph, roots, leaf, &self.phases)
            .map_err(|undefined| Error::new(format!("an expression {}", describe(undefined.fault))))
    }

    /// The true unknowns, if the sample gives them all.
    pub fn root(&self) -> Option<Vec<u32>> {
        self.truth.iter().copied().collect()
    }
}

fn describe(fault: Fault) -> &'static str {
    match fault {
        Fault::NoSquareRoot => "takes a square root that never exists",
        Fault::DivisionByZero => "always divides by zero",
        Fault::DependentRows => "takes the `nullspace` of a matrix whose rows are always dependent",
        Fault::Singular => "applies `solve` or `inv` to a matrix that is always singular",
    }
}

fn explain(problem: &Problem, fault: Fault) -> Error {
    let origin = if problem.sample.declared { "the inputs of `sample`" } else { "random inputs" };
    let help = match fault {
        Fault::NoSquareRoot => "look for `sqrt` of something that is never positive",
        Fault::DivisionByZero => "look for a divisor, or an argument of `normalize`, that cancels",
        Fault::DependentRows => "pass only independent rows",
        Fault::Singular => "look for a repeated or dependent row",
    };
    Error::new(format!("on {origin}, the spec {}", describe(fault)))
        .at(problem.place.clone())
        .help(help)
}

struct Sampler<'a> {
    problem: &'a Problem,
    rng: Rng,
    /// The sample's nodes, then those of the equations.
    order: Vec<Node>,
    /// For each draw, how many square roots have been seen to depend on it.
    shared: Vec<usize>,
    /// For each node that may fail, the draws under it.
    under: rustc_hash::FxHashMap<Node, Vec<usize>>,
}

impl<'a> Sampler<'a> {
    fn new(problem: &'a Problem, seed: u64) -> Self {
        let (graph, sample) = (&problem.graph, &problem.sample);
        let mut scene = sample.inputs.clone();
        scene.extend(sample.unknowns.iter().flatten());
        let mut order = graph.reachable(&scene, |_| false);
        order.extend(
            graph.reachable(&[&problem.equations[..], &problem.nonzero].concat(), |_| false),
        );
        let shared = vec![0; sample.draws.len()];
        let mut sampler =
            Self { problem, rng: Rng::new(seed ^ SALT), order, shared, under: Default::default() };
        for node in sampler.order.clone() {
            match graph.op(node) {
                Op::Sqrt(_) => sampler.register(node),
                Op::Result(call, _) => sampler.register(graph.call(call).first),
                _ => {}
            }
        }
        sampler
    }

    fn register(&mut self, node: Node) {
        if self.under.contains_key(&node) {
            return;
        }
        let (graph, sample) = (&self.problem.graph, &self.problem.sample);
        let mut roots = vec![node];
        roots.extend(graph.reachable(&[node], |_| false).into_iter().filter_map(|leaf| {
            match graph.op(leaf) {
                Op::Input(index) => Some(sample.inputs[index as usize]),
                Op::Unknown(index) => sample.unknowns[index as usize],
                _ => None,
            }
        }));
        let leaves = graph.reachable(&roots, |_| false).into_iter();
        let draws: Vec<usize> = leaves
            .filter_map(|leaf| match graph.op(leaf) {
                Op::Draw(index) => Some(index as usize),
                _ => None,
            })
            .collect();
        draws.iter().for_each(|&draw| self.shared[draw] += 1);
        self.under.insert(node, draws);
    }

    fn draw(&mut self, field: PrimeField) -> std::result::Result<Instance, Fault> {
        let (graph, sample) = (&self.problem.graph, &self.problem.sample);
        let mut draws: Vec<u32> =
            sample.draws.iter().map(|_| field.random(&mut self.rng)).collect();
        let mut values = vec![0; graph.len()];
        // An arctangent here does not undo a tangent, so no draw makes an angle that was computed the true one.
        let is_arctangent = |node| matches!(graph.op(node), Op::Function(Function::Atan, _));
        let is_hopeless = graph.reachable(&sample.inputs, |_| false).into_iter().any(is_arctangent);
        let has_root = !is_hopeless && self.problem.has_true_unknowns();
        let mut tries_left = if has_root { WRONG_ROOTS } else { 0 };
        let mut failures = rustc_hash::FxHashMap::<Node, usize>::default();
        let takes_root = |node| matches!(graph.op(node), Op::Sqrt(_) | Op::Result(..));
        let phase = |index: usize, circle: &Circle, values: &[u32]| {
            circle.phase(graph, sample.inputs[index], values, &|_| None)
        };
        loop {
            let leaf = |op, values: &[u32]| match op {
                Op::Draw(index) => draws[index as usize],
                Op::Input(index) => values[sample.inputs[index as usize].index()],
                Op::Unknown(index) => {
                    sample.unknowns[index as usize].map_or(0, |n| values[n.index()])
                }
                _ => 0,
            };
            let node = match run(field, graph, &self.order, &mut values, leaf, phase) {
                Ok(()) => {
                    let unmet =
                        self.problem.equations.iter().find(|node| values[node.index()] != 0);
                    let Some(&node) = unmet.filter(|_| tries_left > 0) else { break };
                    tries_left -= 1;
                    failures.retain(|&failed, _| !takes_root(failed));
                    self.register(node);
                    node
                }
                Err(Undefined { node, fault: Fault::NoSquareRoot }) => match graph.op(node) {
                    Op::Result(call, _) => graph.call(call).first,
                    _ => node,
                },
                Err(Undefined { fault, .. }) => return Err(fault),
            };
            let count = failures.entry(node).or_default();
            *count += 1;
            let mut under = self.under[&node].clone();
            if takes_root(node) && (under.is_empty() || *count > FAILURES) {
                return Err(Fault::NoSquareRoot);
            }
            self.rng.shuffle(&mut under);
            under.order_by_key(|&draw| self.shared[draw]);
            for &draw in under.iter().take(1 + *count / WIDEN_AFTER) {
                draws[draw] = field.random(&mut self.rng);
            }
        }
        let value = |node: &Node| values[node.index()];
        let inputs = sample.inputs.iter().map(value).collect();
        let truth = sample.unknowns.iter().map(|node| node.as_ref().map(value)).collect();
        let circle = Circle::new(field);
        let phases = (0..sample.inputs.len()).map(|index| phase(index, &circle, &values)).collect();
        Ok(Instance { field, inputs, truth, phases })
    }
}
