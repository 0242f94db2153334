//! Linear algebra on arrays of nodes.

use rustc_hash::FxHashMap;

use super::Builder;
use super::array::{Array, entries, mismatch};
use crate::error::{Error, Result};
use crate::graph::{self, Kernel, MAX_DETERMINANT, Node};
use crate::spec::MAX_ENTRIES;

/// Up to this size an inverse is the adjugate over the determinant: cheaper than pivoting, about as
/// accurate, and zeros stay zeros.
const MAX_EXPLICIT_INVERSE: usize = 3;

impl Builder<'_> {
    pub fn multiply(&mut self, a: &Array, b: &Array) -> Result<Array> {
        if a.shape.is_empty() || b.shape.is_empty() {
            return a.zip(b, "multiply", |x, y| self.graph.mul(x, y));
        }
        let ((rows, inner), (b_rows, cols)) = (a.size()?, b.size()?);
        if inner != b_rows {
            let help =
                "`*` is the matrix product; try `'`, `dot(a, b)`, or `.*` for entry by entry";
            return Err(mismatch("multiply", a, b).help(help));
        }
        self.charge(rows * inner * cols)?;
        let columns = b.transpose()?.nodes;
        let shape = match (rows, cols) {
            (1, 1) => vec![],
            _ if b.shape.len() == 1 => vec![rows],
            _ => vec![rows, cols],
        };
        Array::build(shape, |i| {
            let (r, c) = (i / cols, i % cols);
            self.graph.dot(&a.nodes[r * inner..][..inner], &columns[c * inner..][..inner])
        })
    }

    pub fn matrix_power(&mut self, a: &Array, exponent: i64) -> Result<Array> {
        let size = a.square_size().map_err(|error| error.help("`.^` raises each entry"))?;
        let base = if exponent < 0 { self.inverse(a)? } else { a.clone() };
        (0..exponent.abs())
            .try_fold(Array::identity(size)?, |power, _| self.multiply(&power, &base))
    }

    pub fn determinant(&mut self, a: &Array) -> Result<Node> {
        let all: Vec<usize> = (0..a.square_size()?).collect();
        self.minor(a, &all, &all)
    }

    fn minor(&mut self, a: &Array, rows: &[usize], cols: &[usize]) -> Result<Node> {
        let (size, stride) = (rows.len(), a.size()?.1);
        if size > MAX_DETERMINANT {
            let message = format!("the determinant is past the limit of size {MAX_DETERMINANT}");
            return Err(Error::new(message).help("use `solve` or `nullspace` instead"));
        }
        self.charge(size << size)?;
        Ok(self.graph.determinant(size, |row, col| a.nodes[rows[row] * stride + cols[col]]))
    }

    /// All minors of one size, by rows and then columns in lexicographic order.
    pub fn minors(&mut self, a: &Array, size: usize) -> Result<Array> {
        let (rows, cols) = a.size()?;
        if size > rows.min(cols) {
            return Err(a.wrong_shape(&format!("a matrix of at least {size}x{size}")));
        }
        let (row_sets, col_sets) = (subsets(rows, size)?, subsets(cols, size)?);
        let mut found = Vec::with_capacity(entries(&[row_sets.len(), col_sets.len()])?);
        for rows in &row_sets {
            for cols in &col_sets {
                found.push(self.minor(a, rows, cols)?);
            }
        }
        Ok(Array::vector(found))
    }

    pub fn adjugate(&mut self, a: &Array) -> Result<Array> {
        let size = a.square_size()?;
        let without = |skipped| (0..size).filter(|&i| i != skipped).collect::<Vec<_>>();
        let mut adjugate = a.clone();
        for (i, entry) in adjugate.nodes.iter_mut().enumerate() {
            let (r, c) = (i / size, i % size);
            let minor = self.minor(a, &without(c), &without(r))?;
            *entry = if (r + c) % 2 == 0 { minor } else { self.graph.neg(minor) };
        }
        Ok(adjugate)
    }

    pub fn inverse(&mut self, a: &Array) -> Result<Array> {
        let size = a.square_size()?;
        if size > MAX_EXPLICIT_INVERSE {
            return self.solve(a, &Array::identity(size)?);
        }
        let (adjugate, determinant) = (self.adjugate(a)?, self.determinant(a)?);
        self.divide(&adjugate, &determinant.into())
    }

    pub fn solve(&mut self, a: &Array, b: &Array) -> Result<Array> {
        let (size, (rows, rhs)) = (a.square_size()?, b.size()?);
        if rows != size {
            return Err(mismatch("solve with", a, b).help("both need the same number of rows"));
        }
        let moves = |array: &Array| array.nodes.iter().any(|&node| self.graph.has_unknowns(node));
        // Through the inverse, a right side that is polynomial in the unknowns stays so.
        if size <= MAX_EXPLICIT_INVERSE || moves(b) && !moves(a) {
            let inverse = self.inverse(a)?;
            return Ok(Array { shape: b.shape.clone(), ..self.multiply(&inverse, b)? });
        }
        self.charge(size * size * (size + rhs))?;
        let rows = a.nodes.chunks(size).zip(b.nodes.chunks(rhs));
        let args = rows.flat_map(|(left, right)| [left, right].concat()).collect();
        let nodes = self.graph.apply(Kernel::Solve { size, rhs }, args);
        Ok(Array { shape: b.shape.clone(), nodes })
    }

    pub fn nullspace(&mut self, a: &Array) -> Result<Array> {
        let (rows, cols) = if a.shape.len() == 1 { (1, a.nodes.len()) } else { a.size()? };
        if rows >= cols {
            let help =
                "`nullspace` takes independent rows; leave out those that follow from the rest";
            return Err(a.wrong_shape("a matrix with fewer rows than columns").help(help));
        }
        self.charge(cols.saturating_pow(3))?;
        let vectors = self.graph.apply(Kernel::Nullspace { rows, cols }, a.nodes.clone());
        Array::matrix(cols, cols - rows, |r, c| vectors[c * cols + r])
    }

    pub fn kronecker(&mut self, a: &Array, b: &Array) -> Result<Array> {
        let ((a_rows, a_cols), (b_rows, b_cols)) = (a.size()?, b.size()?);
        let product = Array::matrix(a_rows * b_rows, a_cols * b_cols, |r, c| {
            let left = a.nodes[r / b_rows * a_cols + c / b_cols];
            self.graph.mul(left, b.nodes[r % b_rows * b_cols + c % b_cols])
        })?;
        let vectors = a.shape.len() < 2 && b.shape.len() < 2;
        Ok(if vectors { Array::vector(product.nodes) } else { product })
    }

    pub fn skew(&mut self, v: &Array) -> Result<Array> {
        Ok(Array { shape: vec![3, 3], nodes: self.graph.skew(v.as_vector()?) })
    }

    pub fn quaternion(&mut self, q: [Node; 4]) -> Array {
        Array { shape: vec![3, 3], nodes: self.graph.quaternion(q) }
    }

    /// Replaces the unknowns in `from` by `to`.
    pub fn substitute(&mut self, expr: &Array, from: &[Node], to: &[Node]) -> Result<Array> {
        self.charge_for_walking(expr)?;
        let replacements: FxHashMap<_, _> = from.iter().copied().zip(to.iter().copied()).collect();
        let nodes = self.graph.substitute(&expr.nodes, &replacements);
        Ok(Array { shape: expr.shape.clone(), nodes })
    }
}

fn subsets(count: usize, size: usize) -> Result<Vec<Vec<usize>>> {
    graph::subsets(count, size, MAX_ENTRIES).ok_or_else(|| {
        Error::new(format!("the minors are past the limit of {MAX_ENTRIES} entries"))
            .help("take fewer")
    })
}
