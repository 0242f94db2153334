//! Equations that are linear in a few products of the unknowns, as the epipolar constraint is in `skew(t) R`.
//!
//! The coefficients of an equation, over all inputs, span a space of polynomials. Its basis is taken as a projective array,
//! which the equations hold to a nullspace. The relations among the products, such as the cubics of an essential matrix, are
//! interpolated at random points, and so is the [recovery](super::recovery) of the unknowns.

use std::collections::BTreeSet;

use minsolve_core::sorting::Sort;

use super::derived::{Derived, Note, values};
use super::probe::{Probe, degree};
use super::recovery::{Samples, polynomial};
use super::variety::{Variety, value};
use crate::algebra::{Interpolation, Matrix, PrimeField, Span, Terms, monomials_of_degree};
use crate::error::Result;
use crate::graph::{Expansion, Manifold, Node, ValueKind};

/// With more products, their relations are too many to interpolate.
const MOST_PRODUCTS: usize = 16;
/// Relations are sought up to this degree.
const HIGHEST_DEGREE: usize = 6;

/// A product, and its coefficient in each equation.
struct Product {
    terms: Terms,
    coefficients: Vec<Node>,
}

impl Derived {
    pub(super) fn products(&mut self, probe: &Probe) -> Result<Note> {
        let (field, forms) = (probe.field(), self.normal_forms(probe)?);
        let (mut varying, mut fixed) = (Vec::new(), Vec::new());
        for terms in forms.into_iter().filter(|terms| !terms.is_empty()) {
            let number = |(e, &node): (&Vec<u16>, &Node)| {
                Some((e.clone(), field.rational(self.problem.graph.as_constant(node)?)?))
            };
            match terms.iter().map(number).collect::<Option<Terms>>() {
                Some(numbers) => fixed.push(numbers),
                None => varying.push(terms),
            }
        }
        let Some(products) = self.product_basis(&varying, probe)? else { return Ok(None) };
        let rows: Vec<Vec<Node>> = (0..varying.len())
            .map(|row| products.iter().map(|product| product.coefficients[row]).collect())
            .collect();
        let rank = probe.rank(&self.problem.graph, &rows)?;
        // The nullspace has to have fewer unknowns than there are, in anything but a change of coordinates.
        let freedom = self.problem.freedom().saturating_sub(fixed.len());
        let is_linear = products.iter().flat_map(|p| &p.terms).all(|term| degree(&term.0) <= 1);
        let has_rotation = !self.manifolds(ValueKind::Rotation).is_empty();
        if rank == products.len() || products.len() - rank > freedom || is_linear && !has_rotation {
            return Ok(None);
        }
        let terms: Vec<Terms> = products.into_iter().map(|product| product.terms).collect();
        let mut samples = Samples::new(
            Variety::new(self, field, fixed),
            field,
            self.unknown_len(),
            terms.clone(),
        );
        let Some(relations) = relations(&mut samples, field, terms.len(), freedom) else {
            return Ok(None);
        };
        probe.budget.check_time("interpolating relations")?;

        let (old, all) = (self.unknowns(), Vec::from_iter(0..self.unknown_len()));
        let note = format!(
            "took as unknowns the {} products of {} in which the equations are linear",
            terms.len(),
            self.names(&all)
        );
        let groups = self.recovery_groups();
        let definitions = terms.iter().map(|terms| polynomial(self.graph(), field, terms, &old));
        let Some(definitions) = definitions.collect::<Option<Vec<Node>>>() else { return Ok(None) };
        let definitions = self.graph().on_hyperplane(&definitions);
        let coordinates = self.fresh_vector("product", &definitions);
        let Some(back) = self.recover(samples, groups, &coordinates) else { return Ok(None) };
        let graph = self.graph();
        let mut equations: Vec<Option<Node>> =
            rows.iter().map(|row| Some(graph.dot(row, &coordinates))).collect();
        equations
            .extend(relations.iter().map(|terms| polynomial(graph, field, terms, &coordinates)));
        let Some(equations) = equations.into_iter().collect() else { return Ok(None) };
        self.problem.equations = equations;
        for rotation in self.manifolds(ValueKind::Rotation) {
            let residuals = rotation.fewest_constraints(self.graph());
            self.check_vanishing(&residuals);
        }
        self.problem.manifolds.push(Manifold {
            name: "product".into(),
            kind: ValueKind::Projective,
            coordinates,
        });
        self.eliminate(&values(&old, &back));
        Ok(Some(note))
    }

    /// The fewest polynomials with constant coefficients that all `equations` are combinations of, unless they are many.
    fn product_basis(
        &self,
        equations: &[Expansion],
        probe: &Probe,
    ) -> Result<Option<Vec<Product>>> {
        let monomials: BTreeSet<&Vec<u16>> = equations.iter().flat_map(Expansion::keys).collect();
        let coefficient =
            |terms: &Expansion, monomial| terms.get(monomial).copied().unwrap_or(Node::ZERO);
        let rows =
            equations.iter().flat_map(|terms| monomials.iter().map(|&m| coefficient(terms, m)));
        let (nodes, monomials): (Vec<Node>, Vec<&Vec<u16>>) =
            (rows.collect(), monomials.iter().copied().collect());
        let mut span = Span::new(probe.field(), monomials.len());
        for values in probe.on_many_inputs(&self.problem, &nodes) {
            let before = span.rank();
            values?.chunks(monomials.len().max(1)).for_each(|row| drop(span.insert(row.to_vec())));
            if span.rank() > MOST_PRODUCTS {
                break;
            }
            if span.rank() == before {
                let mut basis = span.into_matrix();
                let product = |(row, pivot): (usize, usize), basis: &Matrix| {
                    let terms = monomials.iter().zip(&basis[row]).filter(|term| *term.1 != 0);
                    Product {
                        terms: terms
                            .map(|(&monomial, &weight)| (monomial.clone(), weight))
                            .collect(),
                        coefficients: equations
                            .iter()
                            .map(|terms| coefficient(terms, monomials[pivot]))
                            .collect(),
                    }
                };
                let pivots = basis.reduce(probe.field()).into_iter().enumerate();
                return Ok(Some(pivots.map(|pivot| product(pivot, &basis)).collect()));
            }
        }
        Ok(None)
    }
}

/// Homogeneous generators of the relations among `count` products, which have at most this many degrees of `freedom`.
/// They are sought until they leave no more than that, and a further degree brings none.
fn relations(
    samples: &mut Samples,
    field: PrimeField,
    count: usize,
    freedom: usize,
) -> Option<Vec<Terms>> {
    let (variables, mut found): (Vec<usize>, Vec<Terms>) = ((0..count).collect(), Vec::new());
    let mut suffice = count <= freedom + 1;
    for order in 2..=HIGHEST_DEGREE {
        let monomials = monomials_of_degree(&variables, count, order);
        let Some(points) = samples.enough_for(monomials.len()) else { break };
        let mut interpolation = Interpolation::new(field, points);
        let mut all: Vec<Terms> = monomials
            .iter()
            .filter_map(|m| interpolation.add(samples.products(), m.clone()))
            .collect();
        all.order_by_key(Vec::len);
        let places: rustc_hash::FxHashMap<&[u16], usize> =
            monomials.iter().map(Vec::as_slice).zip(0..).collect();
        let dense = |terms: &Terms, factor: &[u16]| {
            let mut row = vec![0; monomials.len()];
            for (exponents, weight) in terms {
                let product: Vec<u16> = exponents.iter().zip(factor).map(|(a, b)| a + b).collect();
                row[places[&product[..]]] = *weight;
            }
            row
        };
        let mut known = Span::new(field, monomials.len());
        for terms in &found {
            for factor in monomials_of_degree(&variables, count, order - degree(&terms[0].0)) {
                known.insert(dense(terms, &factor));
            }
        }
        all.retain(|terms| known.insert(dense(terms, &vec![0; count])).is_none());
        if suffice && all.is_empty() {
            break;
        }
        found.extend(all);
        let point: Vec<u32> = samples.products().iter().map(|values| values[0]).collect();
        let slope = |row: usize, col: usize| {
            let terms =
                found[row].iter().map(|(e, weight)| (e.clone(), field.mul(*weight, e[col].into())));
            value(field, &terms.collect::<Terms>(), &point)
        };
        suffice = count <= freedom + 1 + Matrix::from_fn(found.len(), count, slope).rank(field);
    }
    suffice.then_some(found)
}
