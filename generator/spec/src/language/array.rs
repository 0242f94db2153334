//! Arrays of nodes, the values of the spec language, and the rules for their shapes.

use crate::error::{Error, Result};
use crate::graph::{Field, Node};
use crate::spec::{MAX_ENTRIES, MAX_RANK};

/// A scalar, vector, matrix or stack of matrices, row by row. It is never empty.
#[derive(Clone, Debug)]
pub struct Array {
    pub shape: Vec<usize>,
    pub nodes: Vec<Node>,
}

/// What an index takes from one axis.
pub struct Selection {
    pub indices: Vec<usize>,
    /// False for a single index, which removes the axis.
    pub keeps_axis: bool,
}

/// The number of entries of `shape`, if an array can have it.
pub fn entries(shape: &[usize]) -> Result<usize> {
    let count = shape.iter().fold(1_usize, |product, &extent| product.saturating_mul(extent));
    if count == 0 {
        return Err(Error::new("the array is empty").help("a range leaves out its end"));
    }
    if count > MAX_ENTRIES || shape.len() > MAX_RANK {
        let limit = format!("the limit of {MAX_ENTRIES} entries and {MAX_RANK} axes");
        return Err(Error::new(format!("the array is past {limit}")).help("split it up"));
    }
    Ok(count)
}

/// A shape in words.
pub fn describe(shape: &[usize]) -> String {
    let extents: Vec<String> = shape.iter().map(usize::to_string).collect();
    match shape.len() {
        0 => "a scalar".to_owned(),
        1 => format!("a vector of {}", shape[0]),
        2 => format!("a {} matrix", extents.join("x")),
        _ => format!("a {} array", extents.join("x")),
    }
}

/// The error for two arrays that `action` cannot be done with.
pub fn mismatch(action: &str, a: &Array, b: &Array) -> Error {
    let (a, b) = (describe(&a.shape), describe(&b.shape));
    Error::new(format!("shape mismatch: cannot {action} {a} and {b}"))
}

impl From<Node> for Array {
    fn from(node: Node) -> Self {
        Self { shape: Vec::new(), nodes: vec![node] }
    }
}

impl Array {
    pub fn vector(nodes: Vec<Node>) -> Self {
        Self { shape: vec![nodes.len()], nodes }
    }

    pub fn field(&self, name: &str) -> Field {
        let Self { shape, nodes } = self.clone();
        Field { name: name.to_owned(), doc: String::new(), shape, nodes }
    }

    /// The array whose flat entry `i` is `entry(i)`.
    pub fn build(shape: Vec<usize>, entry: impl FnMut(usize) -> Node) -> Result<Self> {
        Ok(Self { nodes: (0..entries(&shape)?).map(entry).collect(), shape })
    }

    pub fn matrix(
        rows: usize,
        cols: usize,
        mut at: impl FnMut(usize, usize) -> Node,
    ) -> Result<Self> {
        Self::build(vec![rows, cols], |i| at(i / cols, i % cols))
    }

    pub fn identity(size: usize) -> Result<Self> {
        Self::matrix(size, size, |r, c| if r == c { Node::ONE } else { Node::ZERO })
    }

    pub fn map(&self, change: impl FnMut(Node) -> Node) -> Self {
        Self { shape: self.shape.clone(), nodes: self.nodes.iter().copied().map(change).collect() }
    }

    /// Combines equal shapes, or a scalar with anything, entry by entry.
    pub fn zip(
        &self,
        other: &Array,
        action: &str,
        mut combine: impl FnMut(Node, Node) -> Node,
    ) -> Result<Self> {
        match (&self.shape[..], &other.shape[..]) {
            ([], _) => Ok(other.map(|b| combine(self.nodes[0], b))),
            (_, []) => Ok(self.map(|a| combine(a, other.nodes[0]))),
            (a, b) if a == b => Self::build(a.to_vec(), |i| combine(self.nodes[i], other.nodes[i])),
            _ => Err(mismatch(action, self, other)
                .help("give both the same shape, or make one a scalar")),
        }
    }

    /// The error for this array where `wanted` is needed.
    pub fn wrong_shape(&self, wanted: &str) -> Error {
        Error::new(format!("shape mismatch: expected {wanted}, found {}", describe(&self.shape)))
            .help("take part of it with an index, or change it with `reshape` or `'`")
    }

    pub fn as_scalar(&self) -> Result<Node> {
        if self.shape.is_empty() { Ok(self.nodes[0]) } else { Err(self.wrong_shape("a scalar")) }
    }

    pub fn as_vector<const N: usize>(&self) -> Result<[Node; N]> {
        self.nodes[..].try_into().map_err(|_| self.wrong_shape(&format!("a vector of {N}")))
    }

    /// Rows and columns, taking a vector as a column.
    pub fn size(&self) -> Result<(usize, usize)> {
        match self.shape[..] {
            [] => Ok((1, 1)),
            [rows] => Ok((rows, 1)),
            [rows, cols] => Ok((rows, cols)),
            _ => Err(self.wrong_shape("a matrix")),
        }
    }

    pub fn square_size(&self) -> Result<usize> {
        match self.size()? {
            (rows, cols) if rows == cols => Ok(rows),
            _ => Err(self.wrong_shape("a square matrix")),
        }
    }

    /// A vector becomes a matrix of one row, and back.
    pub fn transpose(&self) -> Result<Self> {
        match self.size()? {
            _ if self.shape.is_empty() => Ok(self.clone()),
            (1, _) if self.shape.len() == 2 => Ok(Self::vector(self.nodes.clone())),
            (rows, cols) => Self::matrix(cols, rows, |r, c| self.nodes[c * cols + r]),
        }
    }

    /// Equal shapes along a new first axis.
    pub fn stack(parts: &[Array]) -> Result<Self> {
        let inner = parts.first().map_or(&[][..], |first| &first.shape);
        if let Some(odd) = parts.iter().find(|part| part.shape != inner) {
            let help = "entries of `[...]` have equal shapes; `vcat` and `hcat` join unequal ones";
            return Err(mismatch("stack", &parts[0], odd).help(help));
        }
        Self::concatenate([&[parts.len()], inner].concat(), parts)
    }

    /// The entries of `parts`, one after another, in `shape`.
    pub fn concatenate(shape: Vec<usize>, parts: &[Array]) -> Result<Self> {
        entries(&shape)?;
        Ok(Self { shape, nodes: parts.iter().flat_map(|part| &part.nodes).copied().collect() })
    }

    /// One selection for each of the first axes; the other axes are kept whole.
    pub fn select(&self, selections: &[Selection]) -> Result<Self> {
        let rest = &self.shape[selections.len()..];
        let kept = selections.iter().filter(|s| s.keeps_axis).map(|s| s.indices.len());
        let block: usize = rest.iter().product();
        Self::build(kept.chain(rest.iter().copied()).collect(), |flat| {
            let (mut outer, mut source, mut stride) = (flat / block, flat % block, block);
            for (selection, extent) in selections.iter().zip(&self.shape).rev() {
                source += stride * selection.indices[outer % selection.indices.len()];
                outer /= selection.indices.len();
                stride *= extent;
            }
            self.nodes[source]
        })
    }
}
