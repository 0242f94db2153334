//! Keeps a path that jumped from bringing in a whole other component.
//!
//! A run's roots, of all its instances, are the nodes of a graph whose links are paths. That graph
//! covers the graph of instances, in which every edge lies on a loop, so when it is finished no single
//! path is all that joins two parts of it. A jump is such a path. Each root hangs from the one whose path
//! first reached it, and a branch of that tree is *loose* while no other path joins it to the rest. A large
//! loose branch is set aside: it is not explored and not counted. If it belongs to the component, a path
//! from outside soon lands in it, which takes it up again.

/// Loose branches of fewer nodes are never set aside, so a root that only one path can reach is counted.
const LARGE: usize = 16;
/// At most one node in this many is set aside. Early in a run few paths meet and most branches are
/// loose; then only the largest wait.
const NODES_PER_ASIDE: usize = 8;
/// With fewer nodes than this, a jump's branch could outgrow that share before it is told from the rest.
const GUARDED: usize = 1024;

/// A root of one of the instances. Nodes are numbered as they come, so a parent precedes its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node(usize);

/// What the seeds hang from.
const TOP: Node = Node(0);

/// A node and all that hangs from it.
#[derive(Clone, Copy)]
struct Branch {
    parent: Node,
    /// Whether a path other than the one from its parent leaves it.
    tied: bool,
}

/// The tree in which roots were found.
pub(super) struct Lineage {
    branches: Vec<Branch>,
    aside: Vec<bool>,
}

impl Lineage {
    pub fn new() -> Self {
        Self { branches: vec![Branch { parent: TOP, tied: true }], aside: vec![false] }
    }

    /// Whether there are enough nodes for a jump to stand out.
    pub fn guards(&self) -> bool {
        self.branches.len() >= GUARDED
    }

    /// Adds a root that a path from `parent` reached, or a seed.
    pub fn add(&mut self, parent: Option<Node>) -> Node {
        self.branches.push(Branch { parent: parent.unwrap_or(TOP), tied: parent.is_none() });
        self.aside.push(false);
        Node(self.branches.len() - 1)
    }

    /// Takes note of a path between two known roots. It ties every branch that holds just one of them.
    pub fn join(&mut self, mut a: Node, mut b: Node) {
        while a != b {
            let later = if a > b { &mut a } else { &mut b };
            self.branches[later.0].tied = true;
            *later = self.branches[later.0].parent;
        }
    }

    /// Whether `node` was set aside by the last [`Lineage::review`].
    pub fn is_aside(&self, node: Node) -> bool {
        self.aside[node.0]
    }

    /// Decides afresh which branches are set aside.
    pub fn review(&mut self) {
        let nodes = self.branches.len();
        let mut sizes = vec![1_usize; nodes];
        for (node, branch) in self.branches.iter().enumerate().skip(1).rev() {
            sizes[branch.parent.0] += sizes[node];
        }
        // Each size becomes that of the largest loose branch that holds the node.
        for (node, branch) in self.branches.iter().enumerate() {
            let own = if branch.tied { 0 } else { sizes[node] };
            sizes[node] = if node == TOP.0 { 0 } else { own.max(sizes[branch.parent.0]) };
        }
        let mut large = LARGE;
        while sizes.iter().filter(|&&size| size >= large).count() * NODES_PER_ASIDE > nodes {
            large *= 2;
        }
        self.aside = sizes.into_iter().map(|size| size >= large).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `seeds` seeds, and a chain of `length` nodes that hangs from the first.
    fn chain(seeds: usize, length: usize) -> (Lineage, Vec<Node>, Vec<Node>) {
        let mut lineage = Lineage::new();
        let seeds: Vec<Node> = (0..seeds).map(|_| lineage.add(None)).collect();
        let mut last = seeds[0];
        let next = |_| {
            last = lineage.add(Some(last));
            last
        };
        let chain = (0..length).map(next).collect();
        (lineage, seeds, chain)
    }

    fn aside(lineage: &mut Lineage, nodes: &[Node]) -> usize {
        lineage.review();
        nodes.iter().filter(|&&node| lineage.is_aside(node)).count()
    }

    #[test]
    fn a_loose_branch_waits_until_a_path_from_outside_lands_in_it() {
        let (mut lineage, seeds, chain) = chain(400, 40);
        assert_eq!((aside(&mut lineage, &chain), aside(&mut lineage, &seeds)), (40, 0));
        lineage.join(chain[39], chain[0]);
        assert_eq!(aside(&mut lineage, &chain), 40);
        lineage.join(seeds[1], chain[20]);
        assert_eq!(aside(&mut lineage, &chain), 0);
    }

    #[test]
    fn only_the_part_beyond_the_last_tie_is_loose() {
        let (mut lineage, seeds, chain) = chain(400, 40);
        lineage.join(seeds[1], chain[9]);
        assert_eq!((aside(&mut lineage, &chain[..10]), aside(&mut lineage, &chain)), (0, 30));
    }

    #[test]
    fn a_small_branch_and_one_that_is_most_of_the_run_go_on() {
        for (seeds, length) in [(400, LARGE - 1), (1, 400)] {
            let (mut lineage, _, chain) = chain(seeds, length);
            assert_eq!(aside(&mut lineage, &chain), 0);
        }
    }
}
