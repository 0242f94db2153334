//! The built-in functions of the spec language.

use minsolve_core::lane::Function;

use super::Builder;
use super::array::{Array, mismatch};
use crate::error::{Error, Result};
use crate::graph::{Draw, Graph, Node, Op};
use crate::words::counted;

/// Every function as it is called. `...` stands for any number of further arguments.
pub const USAGES: &str = "det(A) trace(A) transpose(A) adj(A) minors(A,k) inv(A) solve(A,B) \
    nullspace(A) dot(a,b) norm(a) normalize(a) sum(a) cross(a,b) skew(a) outer(a,b) kron(a,b) \
    diag(a,...) eye(n) zeros(...) ones(...) vec(A) reshape(A,...) hom(v) dehom(v) vcat(a,...) \
    hcat(a,...) cayley(v) quaternion(q) rotation(axis,angle) diff(e,x) subs(e,x,value) quotient(p,q) \
    sqrt(a) abs(a) sign(a) sin(a) cos(a) tan(a) min(a,...) max(a,...) where(a>b,x,y) normal(...) \
    uniform(low,high,...) prod(a) len(a) asin(a) acos(a) atan(a) atan2(y,x) exp(a) log(a)";

/// The names of the functions.
pub fn names() -> impl Iterator<Item = &'static str> {
    USAGES.split(' ').filter_map(|usage| usage.split('(').next())
}

/// The error for a call of `name` with the wrong number of arguments.
pub fn wrong_arguments(name: &str, count: usize) -> Error {
    let usage = USAGES.split(' ').zip(names()).find(|entry| entry.1 == name).unwrap_or_default().0;
    Error::new(format!("`{name}` cannot take {}", counted(count, "argument")))
        .help(format!("write `{}`", usage.replace(',', ", ")))
}

impl Builder<'_> {
    pub fn call(&mut self, name: &str, args: &[Array]) -> Result<Array> {
        let graph = &mut self.graph;
        Ok(match (name, args) {
            ("det", [a]) => self.determinant(a)?.into(),
            ("trace", [a]) => graph.sum(diagonal(a)?).into(),
            ("transpose", [a]) => a.transpose()?,
            ("adj", [a]) => self.adjugate(a)?,
            ("minors", [a, size]) => self.minors(a, self.count(size)?)?,
            ("inv", [a]) => self.inverse(a)?,
            ("solve", [a, b]) => self.solve(a, b)?,
            ("nullspace", [a]) => self.nullspace(a)?,
            ("dot", [a, b]) if a.shape == b.shape || is_vector_pair(a, b) => {
                graph.dot(&a.nodes, &b.nodes).into()
            }
            ("dot", [a, b]) => {
                return Err(mismatch("take `dot` of", a, b).help("give both the same shape"));
            }
            ("norm", [a]) => self.norm(a).into(),
            ("prod", [a]) => graph.product(a.nodes.iter().copied()).into(),
            ("len", [a]) => {
                let &rows = a.shape.first().ok_or_else(|| a.wrong_shape("an array"))?;
                graph.integer(rows as i64).into()
            }
            ("normalize", [a]) => self.normalize(a)?,
            ("sum", [a]) => graph.sum(a.nodes.iter().copied()).into(),
            ("cross", [a, b]) => {
                let (skew, b) = (self.skew(a)?, Array::vector(b.as_vector::<3>()?.to_vec()));
                self.multiply(&skew, &b)?
            }
            ("skew", [a]) => self.skew(a)?,
            ("outer", [a, b]) => Array::matrix(a.nodes.len(), b.nodes.len(), |r, c| {
                graph.mul(a.nodes[r], b.nodes[c])
            })?,
            ("kron", [a, b]) => self.kronecker(a, b)?,
            ("diag", [a]) if a.shape.len() > 1 => Array::vector(diagonal(a)?),
            ("diag", [_, ..]) => {
                let v = vcat(args)?.nodes;
                Array::matrix(v.len(), v.len(), |r, c| if r == c { v[r] } else { Node::ZERO })?
            }
            ("eye", [size]) => Array::identity(self.count(size)?)?,
            ("zeros", shape) => Array::build(self.shape(shape)?, |_| Node::ZERO)?,
            ("ones", shape) => Array::build(self.shape(shape)?, |_| Node::ONE)?,
            ("vec", [a]) => Array::vector(a.nodes.clone()),
            ("reshape", [a, shape @ ..]) => {
                let blank = Array::build(self.shape(shape)?, |_| Node::ZERO)?;
                if blank.nodes.len() != a.nodes.len() {
                    let help = "both shapes need the same number of entries";
                    return Err(mismatch("reshape between", a, &blank).help(help));
                }
                Array { nodes: a.nodes.clone(), ..blank }
            }
            ("hom", [a]) => along_rows(a, 1, |row, i| row.get(i).copied().unwrap_or(Node::ONE))?,
            ("dehom", [a]) => along_rows(a, -1, |row, i| graph.div(row[i], row[row.len() - 1]))?,
            ("vcat", [_, ..]) => vcat(args)?,
            ("hcat", [_, ..]) => hcat(args)?,
            ("cayley", [v]) => {
                let [x, y, z] = v.as_vector()?;
                self.quaternion([Node::ONE, x, y, z])
            }
            ("quaternion", [q]) => self.quaternion(q.as_vector()?),
            ("rotation", [axis, angle]) => self.rotation(axis, angle.as_scalar()?)?,
            ("diff", [expr, by]) => self.differentiate(expr, by)?,
            ("subs", [expr, from, to]) => {
                let to = from.zip(to, "substitute between", |_, new| new)?;
                self.substitute(expr, self.plain_unknowns(from)?, &to.nodes)?
            }
            ("quotient", [p, q]) => self.quotient(p, q.as_scalar()?)?,
            ("sqrt", [a]) => a.map(|x| graph.sqrt(x)),
            ("abs", [a]) => a.map(|x| graph.abs(x)),
            ("sign", [a]) => a.map(|x| {
                let (opposite, minus_one) = (graph.neg(x), graph.integer(-1));
                graph.select(opposite, minus_one, Node::ONE)
            }),
            ("cos", [a]) => a.map(|x| self.turn(x).cos),
            ("sin", [a]) => a.map(|x| self.turn(x).sin),
            ("tan", [a]) => a.map(|x| self.tangent(x)),
            ("acos", [a]) => a.map(|x| self.acos(x)),
            ("asin", [a]) => a.map(|x| self.asin(x)),
            ("atan", [a]) => a.map(|x| graph.function(Function::Atan, x)),
            ("atan2", [y, x]) => y.zip(x, "take `atan2` of", |y, x| self.atan2(y, x))?,
            ("exp", [a]) => a.map(|x| graph.function(Function::Exp, x)),
            ("log", [a]) => a.map(|x| graph.function(Function::Log, x)),
            ("min" | "max", [first, ..]) => {
                let entries = args.iter().flat_map(|arg| &arg.nodes);
                let pick = if name == "min" { Graph::min } else { Graph::max };
                entries.fold(first.nodes[0], |best, &next| pick(graph, best, next)).into()
            }
            ("normal", shape) => self.draws(Draw::Normal, shape)?,
            ("uniform", [low, high, shape @ ..]) => {
                let unit = self.draws(Draw::Uniform, shape)?;
                let width = high.zip(low, "subtract", |a, b| self.graph.sub(a, b))?;
                let offset = width.zip(&unit, "draw between", |a, b| self.graph.mul(a, b))?;
                low.zip(&offset, "add", |a, b| self.graph.add(a, b))?
            }
            _ => return Err(wrong_arguments(name, args.len())),
        })
    }

    fn norm(&mut self, a: &Array) -> Node {
        if self.directions.contains(&a.nodes) {
            return Node::ONE;
        }
        let square = self.graph.dot(&a.nodes, &a.nodes);
        self.graph.sqrt(square)
    }

    pub fn normalize(&mut self, a: &Array) -> Result<Array> {
        let length = self.norm(a);
        self.divide(a, &length.into())
    }

    fn shape(&self, extents: &[Array]) -> Result<Vec<usize>> {
        let nodes = extents.iter().flat_map(|extent| &extent.nodes);
        nodes.map(|&node| self.count(&node.into())).collect()
    }

    fn draws(&mut self, kind: Draw, shape: &[Array]) -> Result<Array> {
        let shape = self.shape(shape)?;
        let Some(draws) = &mut self.draws else {
            let help = "make the value an input, and draw it in `sample`";
            return Err(Error::new("random numbers are only allowed in `sample`").help(help));
        };
        Array::build(shape, |_| {
            draws.push(kind);
            self.graph.draw(draws.len() - 1)
        })
    }

    fn plain_unknowns<'a>(&self, array: &'a Array) -> Result<&'a [Node]> {
        if array.nodes.iter().all(|&node| matches!(self.graph.op(node), Op::Unknown(_))) {
            return Ok(&array.nodes);
        }
        Err(Error::new("the second argument is not an unknown")
            .help("give an unknown or an array of them, such as `[x, y]`"))
    }

    fn differentiate(&mut self, expr: &Array, by: &Array) -> Result<Array> {
        let mut columns = Vec::new();
        for &unknown in self.plain_unknowns(by)? {
            self.charge_for_walking(expr)?;
            columns.push(self.graph.derivative(&expr.nodes, unknown).ok_or_else(|| {
                Error::new("cannot differentiate through `solve`, `inv` or `nullspace`")
                    .help("write the inverse with `adj` and `det`")
            })?);
        }
        let shape = [&expr.shape[..], &by.shape].concat();
        Array::build(shape, |i| columns[i % columns.len()][i / columns.len()])
    }
}

fn is_vector_pair(a: &Array, b: &Array) -> bool {
    let is_vector = |array: &Array| array.shape.contains(&array.nodes.len());
    is_vector(a) && is_vector(b) && a.nodes.len() == b.nodes.len()
}

fn diagonal(a: &Array) -> Result<Vec<Node>> {
    Ok(a.nodes.iter().step_by(a.square_size()? + 1).copied().collect())
}

/// Lengthens the last axis by `change`; `entry` gets the old row and the new index.
fn along_rows(
    a: &Array,
    change: isize,
    mut entry: impl FnMut(&[Node], usize) -> Node,
) -> Result<Array> {
    let (&old, outer) = a.shape.split_last().unwrap_or((&1, &[]));
    let new = old.saturating_add_signed(change);
    Array::build([outer, &[new]].concat(), |i| entry(&a.nodes[i / new * old..][..old], i % new))
}

/// A part with one axis less than the others counts as one row.
fn vcat(parts: &[Array]) -> Result<Array> {
    let widest = parts.iter().max_by_key(|part| part.shape.len()).unwrap_or(&parts[0]);
    let row = widest.shape.get(1..).unwrap_or_default();
    let mut rows = 0;
    for part in parts {
        rows += match part.shape.split_first() {
            _ if part.shape == row => 1,
            Some((count, rest)) if rest == row => *count,
            _ => return Err(mismatch("join", widest, part).help("their rows must be equally long")),
        };
    }
    Array::concatenate([&[rows], row].concat(), parts)
}

fn hcat(parts: &[Array]) -> Result<Array> {
    let rows = parts[0].size()?.0;
    let mut columns = Vec::new();
    for part in parts {
        if part.size()?.0 != rows {
            return Err(mismatch("join", &parts[0], part).help("they need as many rows"));
        }
        columns.extend(part.transpose()?.nodes);
    }
    Array::matrix(rows, columns.len() / rows, |r, c| columns[c * rows + r])
}
