//! How the unknowns of the spec follow from an eigenvector and its eigenvalue.
//!
//! A variable is a ratio of two monomials, or a root of one under a symmetry. An unknown that was
//! solved for beforehand is read from the column of its [`Definition`].

use super::stored::Template;
use crate::action::formulation::definitions::Definition;
use crate::action::formulation::monomial::{Monomial, members};
use crate::action::formulation::symmetry;
use crate::action::formulation::system::{System, misfit};
use crate::error::Result;
use crate::graph::{Graph, Node, Rational};

/// What a column stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Monomial(Monomial),
    /// An unknown of the spec, times the factor of its [`Definition`].
    Solved(usize),
}

/// The columns that are read at a root, denominators first, and the spec's unknowns in terms of their slots.
pub fn read(
    template: &Template,
    system: &System,
    definitions: &[Definition],
    graph: &mut Graph,
) -> Result<(Vec<Column>, Vec<Node>)> {
    let one = Column::Monomial(Monomial::ONE);
    let pairs = template.readouts.iter().flatten().map(|pair| pair.map(Column::Monomial));
    let pairs: Vec<[Column; 2]> =
        pairs.chain(definitions.iter().map(|d| [Column::Solved(d.unknown), one])).collect();
    let mut columns = Vec::new();
    for column in [1, 0].into_iter().flat_map(|part| pairs.iter().map(move |pair| pair[part])) {
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    let slots: Vec<Node> = (0..=columns.len()).map(|index| graph.slot(index)).collect();
    let slot = |column: Column| slots[columns.iter().take_while(|&&other| other != column).count()];

    let mut variables = vec![Node::ZERO; system.variables];
    let mut order: Vec<usize> = (0..template.readouts.len()).collect();
    order.sort_by_key(|&variable| template.flips.iter().all(|flip| flip.pivot != variable));
    for variable in order {
        let witnesses = symmetry::witnesses(variable, &template.flips);
        let ([mut top, mut bottom], mut ratio) = match template.readouts[variable] {
            Some(pair) => (pair.map(Column::Monomial).map(slot), pair[0] / pair[1]),
            None => ([slots[columns.len()], Node::ONE], template.action),
        };
        if !witnesses.contains(&ratio) {
            (top, bottom, ratio) = (bottom, top, ratio.recip());
        }
        if !witnesses.contains(&ratio) {
            return Err(misfit("it does not give every unknown"));
        }
        let (own, value) = (Monomial::variable(variable), graph.div(top, bottom));
        variables[variable] = match ratio.support() == own.support() {
            true => root(graph, value, ratio.exponents()[variable]),
            false => divide(graph, value, ratio / own, &variables),
        };
    }

    let mut unknowns = Vec::new();
    for (unknown, terms) in system.unknowns.iter().enumerate() {
        unknowns.push(match definitions.iter().find(|definition| definition.unknown == unknown) {
            Some(definition) => {
                let value = graph.div(slot(Column::Solved(unknown)), slot(one));
                divide(graph, value, definition.factor, &variables)
            }
            // At most a shear, so the coefficients are constants.
            None => terms.iter().fold(Node::ZERO, |sum, term| {
                let product = divide(graph, term.node, term.monomial.recip(), &variables);
                graph.add(sum, product)
            }),
        });
    }
    Ok((columns, unknowns))
}

/// A root of this `order` of `value`, which is real if any is.
fn root(graph: &mut Graph, value: Node, order: i16) -> Node {
    if order == 1 {
        return value;
    }
    if order % 2 == 0 {
        let square = root(graph, value, order / 2);
        return graph.sqrt(square);
    }
    let minus_one = graph.neg(Node::ONE);
    let sign = graph.select(value, Node::ONE, minus_one);
    let (size, share) = (graph.mul(sign, value), graph.constant(Rational::new(1, order.into())));
    let size = graph.powf(size, share);
    graph.mul(sign, size)
}

fn divide(graph: &mut Graph, value: Node, monomial: Monomial, variables: &[Node]) -> Node {
    members(monomial.support()).fold(value, |value, variable| {
        let exponent = monomial.exponents()[variable];
        let power = graph.pow(variables[variable], exponent.unsigned_abs().into());
        if exponent > 0 { graph.div(value, power) } else { graph.mul(value, power) }
    })
}
