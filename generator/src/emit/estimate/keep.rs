//! Whether a measurement passes `keep`, or fails it by no more than noise explains.

use super::derivatives::{Rates, forward};
use crate::graph::{Graph, Node};

/// With more numbers to differentiate by, `keep` has no slack.
const MOST_OBSERVED: usize = 32;

/// Positive if all `margins` are.
pub fn all_positive(graph: &mut Graph, margins: &[Node]) -> Option<Node> {
    margins.iter().copied().reduce(|so_far, margin| graph.select(margin, so_far, Node::ZERO))
}

/// Positive if each margin is, or would be after a change of the `observed` numbers that moves the residual by the `threshold`.
/// That is judged to first order. `None` if no margin has such a slope.
pub fn nearly_kept(
    graph: &mut Graph,
    margins: &[Node],
    residual: &[Node],
    observed: &[Node],
    threshold: Node,
) -> Option<Node> {
    let directions: Vec<Rates> =
        observed.iter().map(|&entry| Rates::from_iter([(entry, Node::ONE)])).collect();
    let all = Rates::from_iter(observed.iter().map(|&entry| (entry, entry)));
    if observed.len() > MOST_OBSERVED
        || graph.differentiate(&[margins, residual].concat(), &all).is_none()
    {
        return None;
    }
    let squared_slope = |graph: &mut Graph, nodes: &[Node]| {
        let slopes: Vec<Node> =
            nodes.iter().flat_map(|&node| forward(graph, node, &directions)).collect();
        graph.dot(&slopes, &slopes)
    };
    let (steepness, entries) =
        (squared_slope(graph, residual), graph.integer(residual.len() as i64));
    let (square, mut eased) = (graph.mul(threshold, threshold), Vec::new());
    let reach = graph.mul(square, entries);
    let reach = graph.div(reach, steepness);
    for &margin in margins {
        let slope = squared_slope(graph, &[margin]);
        let slack = graph.mul(slope, reach);
        let slack = graph.sqrt(slack);
        eased.push(graph.add(margin, slack));
    }
    all_positive(graph, &eased).filter(|_| eased != margins)
}
