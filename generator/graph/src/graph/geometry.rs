//! Small linear algebra on nodes. Matrices are row-major.

use super::{Graph, Node};

/// Determinants are expanded by minors, which takes `n 2^n` operations.
pub const MAX_DETERMINANT: usize = 12;

impl Graph {
    /// Laplace expansion, one row at a time from the last, keeping a minor for each set of columns.
    pub fn determinant(&mut self, size: usize, entry: impl Fn(usize, usize) -> Node) -> Node {
        let mut minors = vec![Node::ONE; 1 << size];
        for set in 1..minors.len() {
            let row = size - set.count_ones() as usize;
            let mut total = Node::ZERO;
            for (order, col) in (0..size).filter(|col| set >> col & 1 == 1).enumerate() {
                let term = self.mul(entry(row, col), minors[set ^ 1 << col]);
                total = if order % 2 == 0 { self.add(total, term) } else { self.sub(total, term) };
            }
            minors[set] = total;
        }
        minors[minors.len() - 1]
    }

    pub fn product(&mut self, factors: impl IntoIterator<Item = Node>) -> Node {
        factors.into_iter().fold(Node::ONE, |total, factor| self.mul(total, factor))
    }

    pub fn scaled(&mut self, vector: &[Node], factor: Node) -> Vec<Node> {
        vector.iter().map(|&entry| self.mul(entry, factor)).collect()
    }

    pub fn difference(&mut self, a: &[Node], b: &[Node]) -> Vec<Node> {
        a.iter().zip(b).map(|(&x, &y)| self.sub(x, y)).collect()
    }

    pub fn normalized(&mut self, vector: &[Node]) -> Vec<Node> {
        let square = self.dot(vector, vector);
        let length = self.sqrt(square);
        let inverse = self.recip(length);
        self.scaled(vector, inverse)
    }

    pub fn cross(&mut self, a: &[Node], b: &[Node]) -> Vec<Node> {
        let entry = |i: usize| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            let (plus, minus) = (self.mul(a[j], b[k]), self.mul(a[k], b[j]));
            self.sub(plus, minus)
        };
        (0..3).map(entry).collect()
    }

    /// The matrix of the cross product with `v`.
    pub fn skew(&mut self, [x, y, z]: [Node; 3]) -> Vec<Node> {
        let [nx, ny, nz] = [x, y, z].map(|node| self.neg(node));
        vec![Node::ZERO, nz, y, z, Node::ZERO, nx, ny, x, Node::ZERO]
    }

    /// The product of two 3 by 3 matrices.
    pub fn times(&mut self, a: &[Node], b: &[Node]) -> Vec<Node> {
        let columns = transposed(b);
        (0..9).map(|i| self.dot(&a[i / 3 * 3..][..3], &columns[i % 3 * 3..][..3])).collect()
    }

    /// The cofactors of a 3 by 3 matrix.
    pub fn cofactors(&mut self, a: &[Node]) -> Vec<Node> {
        let row = |i: usize| &a[i % 3 * 3..][..3];
        (0..3).flat_map(|i| self.cross(row(i + 1), row(i + 2))).collect()
    }

    /// `(w^2 - v.v) I + 2 v v' + 2 w skew(v)`: the quaternion's rotation times its squared norm.
    pub fn quaternion(&mut self, [w, x, y, z]: [Node; 4]) -> Vec<Node> {
        let v = [x, y, z];
        let skew = self.skew(v);
        let entry = |i: usize| {
            let (r, c) = (i / 3, i % 3);
            if r != c {
                let half = self.dot(&[v[r], w], &[v[c], skew[i]]);
                return self.add(half, half);
            }
            let others = [v[(r + 1) % 3], v[(r + 2) % 3]];
            let (plus, minus) = (self.dot(&[w, v[r]], &[w, v[r]]), self.dot(&others, &others));
            self.sub(plus, minus)
        };
        (0..9).map(entry).collect()
    }

    /// The rotation of a quaternion of any length.
    pub fn rotation(&mut self, quaternion: [Node; 4]) -> Vec<Node> {
        let (scaled, square) = (self.quaternion(quaternion), self.dot(&quaternion, &quaternion));
        let inverse = self.recip(square);
        self.scaled(&scaled, inverse)
    }

    /// The product of two quaternions, each with its scalar part first.
    pub fn quaternion_product(&mut self, a: &[Node], b: &[Node]) -> Vec<Node> {
        let (scalars, overlap) = (self.mul(a[0], b[0]), self.dot(&a[1..], &b[1..]));
        let (mut product, across) =
            (vec![self.sub(scalars, overlap)], self.cross(&a[1..], &b[1..]));
        for (axis, entry) in (1..).zip(across) {
            product.push(self.dot(&[entry, a[0], b[0]], &[Node::ONE, b[axis], a[axis]]));
        }
        product
    }

    /// The longest of some vectors, of which there is at least one.
    pub fn longest<'v>(&mut self, vectors: impl IntoIterator<Item = &'v [Node]>) -> Vec<Node> {
        let mut vectors = vectors.into_iter();
        let mut best = vectors.next().unwrap_or_default().to_vec();
        let mut most = self.dot(&best, &best);
        for vector in vectors {
            let square = self.dot(vector, vector);
            let gain = self.sub(square, most);
            best.iter_mut().zip(vector).for_each(|(old, &new)| *old = self.select(gain, new, *old));
            most = self.max(square, most);
        }
        best
    }
}

/// The transpose of a 3 by 3 matrix.
pub fn transposed(matrix: &[Node]) -> Vec<Node> {
    (0..9).map(|i| matrix[i % 3 * 3 + i / 3]).collect()
}

/// The subsets of `0..count` of one size, in lexicographic order, unless there are more than `most`.
pub fn subsets(count: usize, size: usize, most: usize) -> Option<Vec<Vec<usize>>> {
    let mut sets = vec![Vec::new()];
    for taken in 0..size {
        let mut longer = Vec::new();
        for set in &sets {
            let first = set.last().map_or(0, |last| last + 1);
            let last = count.checked_sub(size)? + taken;
            longer.extend((first..=last).map(|next| [&set[..], &[next]].concat()));
            if longer.len() > most {
                return None;
            }
        }
        sets = longer;
    }
    Some(sets)
}
