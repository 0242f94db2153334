//! Declares a spec's unknowns, and translates between their values and their scalar coordinates.

use rustc_hash::FxHashMap;

use super::Builder;
use super::array::Array;
use super::evaluate::{Binding, Evaluator};
use crate::error::Result;
use crate::graph::{Field, Graph, Manifold, Node, Sample, Turn, ValueKind, entry_name, ranges};
use crate::spec::Declaration;

/// Scalar unknowns of one problem.
const MAX_UNKNOWNS: usize = 64;

/// A spec's unknowns.
#[derive(Default)]
pub struct Unknowns {
    /// As expressions see them.
    pub values: Vec<Field>,
    kinds: Vec<ValueKind>,
    /// The scalar unknowns. An array of angles has two fields, its cosines and its sines.
    pub coordinates: Vec<Field>,
    pub manifolds: Vec<Manifold>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn declare_unknowns(&mut self, declarations: &'a [Declaration]) -> Result<Unknowns> {
        let mut all = Unknowns::default();
        for declaration in declarations {
            let Declaration { name, shape, kind, .. } = declaration;
            let copies = if *kind == ValueKind::Angle { 2 } else { 1 };
            if self.builder.unknown_len + copies * shape.iter().product::<usize>() > MAX_UNKNOWNS {
                let message = format!("the unknowns are past the limit of {MAX_UNKNOWNS} numbers");
                return self.refuse(name, message, "state a smaller problem");
            }
            let value = self.builder.unknown(declaration, &mut all)?;
            all.values.push(value.field(&name.text));
            all.kinds.push(*kind);
            self.bind(name, Binding::Value(value))?;
        }
        Ok(all)
    }
}

impl Builder<'_> {
    fn unknown(&mut self, declaration: &Declaration, all: &mut Unknowns) -> Result<Array> {
        let (name, shape, kind) = (&declaration.name.text, &declaration.shape, declaration.kind);
        let mut fresh = |name: &str| {
            let first = self.unknown_len;
            let array = Array::build(shape.clone(), |i| self.graph.unknown(first + i))?;
            self.unknown_len += array.nodes.len();
            all.coordinates.push(array.field(name));
            Ok(array)
        };
        if kind == ValueKind::Angle {
            let (cosines, sines) = (fresh(&format!("cos_{name}"))?, fresh(&format!("sin_{name}"))?);
            return Array::build(shape.clone(), |i| {
                let (name, cos, sin) =
                    (entry_name(name, shape, i), cosines.nodes[i], sines.nodes[i]);
                all.manifolds.push(Manifold { name, kind, coordinates: vec![cos, sin] });
                self.angle_of(Turn { cos, sin })
            });
        }
        let array: Result<Array> = fresh(name);
        let array = array?;
        if kind == ValueKind::Direction {
            self.directions.push(array.nodes.clone());
        }
        if kind != ValueKind::Free {
            let coordinates = array.nodes.clone();
            all.manifolds.push(Manifold { name: name.clone(), kind, coordinates });
        }
        Ok(array)
    }

    fn coordinates(&mut self, kind: ValueKind, value: &[Node]) -> Vec<Node> {
        match kind {
            ValueKind::Angle => {
                let turns: Vec<Turn> = value.iter().map(|&angle| self.turn(angle)).collect();
                turns.iter().map(|turn| turn.cos).chain(turns.iter().map(|turn| turn.sin)).collect()
            }
            ValueKind::Projective => self.graph.on_hyperplane(value),
            _ => value.to_vec(),
        }
    }

    /// The value as a solution holds it.
    fn canonical(&mut self, kind: ValueKind, value: &[Node]) -> Vec<Node> {
        let wrapped = |&angle: &Node| {
            let turn = self.turn(angle);
            self.graph.angle(turn)
        };
        match kind {
            ValueKind::Angle => value.iter().map(wrapped).collect(),
            ValueKind::Projective => self.graph.representative(value),
            _ => value.to_vec(),
        }
    }
}

impl Unknowns {
    /// The scalar unknowns of `values`, which has an entry for each scalar of [`Unknowns::values`].
    pub fn coordinates_of(
        &self,
        builder: &mut Builder,
        values: &[Option<Node>],
    ) -> Vec<Option<Node>> {
        let mut all = Vec::new();
        for ((_, range), &kind) in ranges(&self.values).zip(&self.kinds) {
            let given: Option<Vec<Node>> = values[range.clone()].iter().copied().collect();
            let known = given.is_some();
            let nodes = builder.coordinates(kind, &given.unwrap_or(vec![Node::ONE; range.len()]));
            all.extend(nodes.into_iter().map(|node| known.then_some(node)));
        }
        all
    }

    /// Turns the true values that a sample states into coordinates, and into what a solution would hold.
    pub fn plant(&self, builder: &mut Builder, sample: &mut Sample, returns: &[Field]) {
        sample.unknowns = self.coordinates_of(builder, &sample.unknowns);
        for (field, range) in ranges(returns) {
            let index = self.values.iter().position(|unknown| unknown.name == field.name);
            let truth = &mut sample.returns[range];
            if let (Some(index), Some(value)) =
                (index, truth.iter().copied().collect::<Option<Vec<_>>>())
            {
                let canonical = builder.canonical(self.kinds[index], &value);
                truth.iter_mut().zip(canonical).for_each(|(entry, node)| *entry = Some(node));
            }
        }
    }

    /// The entries of each projective unknown, and those of its representative, which outputs see.
    pub fn representatives(&self, graph: &mut Graph) -> FxHashMap<Node, Node> {
        let projective = self.manifolds.iter().filter(|m| m.kind == ValueKind::Projective);
        let pairs = projective.flat_map(|Manifold { coordinates, .. }| {
            coordinates.iter().copied().zip(graph.representative(coordinates))
        });
        pairs.collect()
    }
}
