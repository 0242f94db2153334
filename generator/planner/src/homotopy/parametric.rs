//! A problem as a square polynomial system with free complex parameters.
//!
//! The system is polynomial in its [`parameters`](mod@super::parameters), so it is
//! defined all along a straight segment. Treating them as free can only enlarge the parametric system: a regular
//! root of a real instance is still the end of a path from a generic member, and the paths that the
//! larger parametric system adds end at infinity, at singular points, or at roots that fail a left-out equation.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::parameters::{Angles, parameters};
use crate::algebra::{Instance, Matrix, PrimeField};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::graph::{Graph, Node, Problem, Rational};

/// The most unknowns. Beyond this a single path costs more than a minimal solver may.
const MAX_UNKNOWNS: usize = 256;

/// Equations in `Op::Unknown` and in parameters, which are `Op::Slot`.
#[derive(Clone)]
pub(super) struct ParametricSystem {
    /// The problem's graph, extended.
    pub graph: Graph,
    pub unknowns: usize,
    /// The value of each parameter, in terms of the inputs.
    pub parameters: Vec<Node>,
    /// As many as there are unknowns, with the roots of `equations` among theirs.
    pub square: Vec<Node>,
    pub equations: Vec<Node>,
    pub nonzero: Vec<Node>,
    /// The image of each unknown, symmetry after symmetry.
    pub symmetries: Vec<Node>,
    /// The Jacobian of `square` at a random point, which is a root if the sample gives one.
    pub jacobian: Matrix,
    pub field: PrimeField,
}

impl ParametricSystem {
    /// Fails, naming the unknowns that are free, if the Jacobian does not have full rank.
    pub fn new(problem: &Problem, angles: Angles, budget: &Budget) -> Result<Self> {
        let unknowns = problem.unknown_len();
        if unknowns > MAX_UNKNOWNS {
            let message =
                format!("{unknowns} unknowns are more than the {MAX_UNKNOWNS} that homotopy takes");
            return Err(Error::new(message)
                .at(problem.place.clone())
                .help("eliminate some with `let`"));
        }
        let mut graph = problem.graph.clone();
        for &equation in &problem.equations {
            budget
                .check_degree(graph.degree(equation).unwrap_or(u32::MAX), "preparing a homotopy")?;
        }
        let instance = Instance::random(problem, 0)?;
        let field = instance.field;
        let mut rng = Rng::new(1);
        let is_root = |root: &Vec<u32>| {
            let residuals = instance.evaluate(&graph, &problem.equations, root);
            residuals.is_ok_and(|residuals| residuals.iter().all(|&residual| residual == 0))
        };
        let root = instance.root().filter(is_root);
        let at_root = root.is_some();
        let point = root.unwrap_or_else(|| (0..unknowns).map(|_| field.random(&mut rng)).collect());

        let full = jacobian(&mut graph, &problem.equations, &instance, &point, budget)?;
        let free = full.clone().nullspace(field);
        if free.rows() > 0 {
            return Err(rank_deficient(problem, &free, at_root));
        }
        let square = match problem.equations.len() == unknowns {
            true => problem.equations.clone(),
            false if at_root => independent(&graph, &problem.equations, &full, field),
            false => combined(&mut graph, &problem.equations, unknowns, &mut rng),
        };
        let jacobian = jacobian(&mut graph, &square, &instance, &point, budget)?;

        let symmetries = problem.symmetries.concat();
        let lists = [&square, &problem.equations, &problem.nonzero, &symmetries];
        let roots: Vec<Node> = lists.into_iter().flatten().copied().collect();
        let (parameters, replacements) = parameters(&mut graph, &roots, problem, angles)?;
        let [square, equations, nonzero, symmetries] =
            lists.map(|list| list.iter().map(|node| replacements[node]).collect());
        Ok(Self {
            graph,
            unknowns,
            parameters,
            square,
            equations,
            nonzero,
            symmetries,
            jacobian,
            field,
        })
    }

    /// A bound on the degree of each tracked equation.
    pub fn degrees(&self) -> Vec<u32> {
        self.square.iter().map(|&equation| self.graph.degree(equation).unwrap_or(0)).collect()
    }
}

fn jacobian(
    graph: &mut Graph,
    equations: &[Node],
    instance: &Instance,
    point: &[u32],
    budget: &Budget,
) -> Result<Matrix> {
    let mut columns = Vec::new();
    for index in 0..point.len() {
        budget.check_time("differentiating the equations")?;
        let unknown = graph.unknown(index);
        let column = graph.derivative(equations, unknown);
        columns.extend(
            column.ok_or_else(|| Error::new("an equation is not polynomial in the unknowns"))?,
        );
    }
    let values = instance.evaluate(graph, &columns, point)?;
    Ok(Matrix::from_fn(equations.len(), point.len(), |row, column| {
        values[column * equations.len() + row]
    }))
}

fn rank_deficient(problem: &Problem, free: &Matrix, at_root: bool) -> Error {
    let names = problem.unknown_names().into_iter().enumerate();
    let moving = names.filter(|&(column, _)| (0..free.rows()).any(|row| free[row][column] != 0));
    let moving = moving.map(|(_, name)| name).collect::<Vec<_>>().join(", ");
    let (dimension, unknowns) = (free.rows(), free.cols());
    let rank = format!("the Jacobian has rank {} of {unknowns}", unknowns - dimension);
    let message = match at_root {
        true => format!(
            "infinitely many solutions, of dimension {dimension}, with free unknowns {moving}: \
             {rank} at the sample's root"
        ),
        false => format!(
            "infinitely many solutions, of dimension {dimension} or more, with free unknowns {moving}, \
             or else none: {rank} everywhere"
        ),
    };
    let help = format!(
        "add {dimension} independent equation(s), or fix a scale or as many unknowns; \
         if the root is isolated but multiple, use `backend: action-matrix`"
    );
    Error::new(message).at(problem.place.clone()).help(help)
}

/// Independent equations of the lowest degrees. The sample's root is regular for them, and so are the
/// other roots of its component, which are its conjugates. Unlike a combination, they stay sparse.
fn independent(
    graph: &Graph,
    equations: &[Node],
    jacobian: &Matrix,
    field: PrimeField,
) -> Vec<Node> {
    let mut order: Vec<usize> = (0..equations.len()).collect();
    order.order_by_key(|&row| graph.degree(equations[row]));
    let mut transposed =
        Matrix::from_fn(jacobian.cols(), order.len(), |i, j| jacobian[order[j]][i]);
    transposed.echelon(field).into_iter().map(|j| equations[order[j]]).collect()
}

/// The equations of highest degree, each plus a random combination of those left over. By Bertini's
/// theorem, every regular root of the equations is a regular root of these.
fn combined(graph: &mut Graph, equations: &[Node], count: usize, rng: &mut Rng) -> Vec<Node> {
    /// A prime, so that no weight is a round number that an equation's constants could cancel.
    const DENOMINATOR: usize = 65_537;
    let mut sorted = equations.to_vec();
    sorted.order_by_key(|&equation| std::cmp::Reverse(graph.degree(equation)));
    let (kept, extra) = sorted.split_at(count);
    let combine = |&equation: &Node| {
        let mut weight = |_| {
            let size = (DENOMINATOR / 4 + rng.below(DENOMINATOR)) as i128;
            let sign = if rng.below(2) == 0 { 1 } else { -1 };
            graph.constant(Rational::new(sign * size, DENOMINATOR as i128))
        };
        let weights: Vec<Node> = extra.iter().map(&mut weight).collect();
        let mixed = graph.dot(&weights, extra);
        graph.add(equation, mixed)
    };
    kept.iter().map(combine).collect()
}
