//! How the unknowns of the spec follow from an eigenvector and its eigenvalue.
//!
//! A variable is a ratio of two monomials, or a root of one under a symmetry. An unknown that was
//! solved for beforehand is read from the column of its [`Definition`].

use minsolve_core::action::HIGHEST_CLOSED_FORM;
use minsolve_core::sorting::Sort;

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

/// How a root is read.
pub struct Readout {
    /// The columns that are read, denominators first.
    pub columns: Vec<Column>,
    /// How many of those, from the start, the template names. The others serve large roots.
    pub essential: usize,
    /// The spec's unknowns. They take a slot for each column, then one for the eigenvalue, and then one that is 1 in real
    /// arithmetic and 0 in complex.
    pub unknowns: Vec<Node>,
    /// Negative if they take the root of a negative number, which in real arithmetic is then taken as zero.
    pub realness: Node,
}

pub fn read(
    template: &Template,
    system: &System,
    definitions: &[Definition],
    graph: &mut Graph,
) -> Result<Readout> {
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
    let essential = columns.len();
    for pair in template.readouts.iter().flatten().flat_map(|&pair| equal_ratios(template, pair)) {
        for column in pair.map(Column::Monomial) {
            columns.extend((!columns.contains(&column)).then_some(column));
        }
    }
    let slots: Vec<Node> = (0..columns.len() + 2).map(|index| graph.slot(index)).collect();
    let mut roots = Roots { is_real: slots[columns.len() + 1], realness: Node::ONE };
    let slot = |column: Column| slots[columns.iter().take_while(|&&other| other != column).count()];

    let mut variables = vec![Node::ZERO; system.variables];
    let mut order: Vec<usize> = (0..template.readouts.len()).collect();
    order.order_by_key(|&variable| template.flips.iter().all(|flip| flip.pivot != variable));
    for variable in order {
        let witnesses = symmetry::witnesses(variable, &template.flips);
        let ([mut top, mut bottom], mut ratio) = match template.readouts[variable] {
            Some(pair) => {
                let values = |pair: [Monomial; 2]| pair.map(Column::Monomial).map(slot);
                (
                    largest_pair(graph, values(pair), equal_ratios(template, pair).map(values)),
                    pair[0] / pair[1],
                )
            }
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
            true => roots.take(graph, value, ratio.exponents()[variable]),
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
    Ok(Readout { columns, essential, unknowns, realness: roots.realness })
}

/// Other pairs in the basis with the ratio of `pair`. An eigenvector's error is a share of its largest entry, so a large
/// root is read best from high powers. A pair that is another one times the action has nothing to add, and small
/// matrices have digits to spare.
fn equal_ratios(template: &Template, pair: [Monomial; 2]) -> impl Iterator<Item = [Monomial; 2]> {
    let Template { basis, action, .. } = template;
    let in_basis = |pair: [Monomial; 2]| pair.iter().all(|monomial| basis.contains(monomial));
    let is_new = move |&other: &[Monomial; 2]| {
        other != pair && in_basis(other) && !in_basis(other.map(|monomial| monomial / *action))
    };
    let wanted = basis.iter().filter(|_| basis.len() > HIGHEST_CLOSED_FORM);
    wanted.map(move |&bottom| [bottom * pair[0] / pair[1], bottom]).filter(is_new)
}

/// The numerator and denominator whose denominator is the largest.
fn largest_pair(
    graph: &mut Graph,
    first: [Node; 2],
    others: impl Iterator<Item = [Node; 2]>,
) -> [Node; 2] {
    others.fold(first, |best, other| {
        let sizes = [other[1], best[1]].map(|bottom| graph.abs(bottom));
        let gain = graph.sub(sizes[0], sizes[1]);
        [0, 1].map(|part| graph.select(gain, other[part], best[part]))
    })
}

/// Takes roots, and notes where they are not real.
struct Roots {
    is_real: Node,
    realness: Node,
}

impl Roots {
    /// A root of this `order` of `value`, which is real if any is.
    fn take(&mut self, graph: &mut Graph, value: Node, order: i16) -> Node {
        if order == 1 {
            return value;
        }
        let minus_one = graph.neg(Node::ONE);
        if order % 2 == 0 {
            let square = self.take(graph, value, order / 2);
            let opposite = graph.neg(square);
            let is_imaginary = graph.mul(opposite, self.is_real);
            self.realness = graph.select(is_imaginary, minus_one, self.realness);
            let square = graph.select(is_imaginary, Node::ZERO, square);
            return graph.sqrt(square);
        }
        let sign = graph.select(value, Node::ONE, minus_one);
        let (size, share) =
            (graph.mul(sign, value), graph.constant(Rational::new(1, order.into())));
        let size = graph.powf(size, share);
        graph.mul(sign, size)
    }
}

fn divide(graph: &mut Graph, value: Node, monomial: Monomial, variables: &[Node]) -> Node {
    members(monomial.support()).fold(value, |value, variable| {
        let exponent = monomial.exponents()[variable];
        let power = graph.pow(variables[variable], exponent.unsigned_abs().into());
        if exponent > 0 { graph.div(value, power) } else { graph.mul(value, power) }
    })
}
