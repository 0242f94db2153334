//! Recovers unknowns from their products, which are known up to a common factor.
//!
//! That factor, and then the unknowns, are found a few at a time. Each time, interpolation gives equations for some of them
//! that have a [closed form](super::closed_form), with coefficients of low degree in what is known so far.

use minsolve_core::random::Rng;
use minsolve_core::sorting::Sort;

use super::closed_form::{linear_rows, null_direction, solve_rows};
use super::derived::Derived;
use super::variety::{Variety, value};
use crate::algebra::{
    Interpolation, Matrix, PrimeField, Terms, monomials_of_degree, small_fraction,
};
use crate::graph::{Graph, Node, ValueKind};

/// Interpolating more monomials than this takes seconds.
const MOST_MONOMIALS: usize = 1500;
/// With this many more points than monomials, no relation holds by chance.
const SPARE_POINTS: usize = 2;
/// The degrees, in what is known, of the coefficients of the sought unknowns and of the other terms. All closed forms at the
/// first degrees are preferred to any at the later ones.
const DEGREES: [&[[usize; 2]]; 4] = [&[[0, 1], [0, 2], [1, 2]], &[[2, 3]], &[[3, 3]], &[[4, 4]]];
/// From this degree on, only a ratio of two forms in the products is sought, as a focal length is in a fundamental matrix.
const RATIOS_ONLY: usize = 3;
/// Least squares takes up to this many equations for each unknown.
const ROWS_PER_UNKNOWN: usize = 3;

/// The values of some functions at random points: the unknowns, the common factor, the products, and a sum of squares.
pub struct Samples {
    variety: Variety,
    field: PrimeField,
    /// The place of the common factor, and so the number of unknowns.
    factor: usize,
    /// In the unknowns and the factor.
    products: Vec<Terms>,
    functions: Vec<Vec<u32>>,
    rng: Rng,
}

/// Unknowns that are sought together.
#[derive(Clone)]
pub struct Group {
    members: Vec<usize>,
    kind: ValueKind,
    /// Whether a square root may give them. One entry of an array is no fit for that, since it may be zero.
    is_whole: bool,
}

/// Equations that determine a group.
struct Form {
    group: Group,
    linear: Vec<Terms>,
    quadric: Option<Terms>,
}

impl Samples {
    pub fn new(
        variety: Variety,
        field: PrimeField,
        unknowns: usize,
        mut products: Vec<Terms>,
    ) -> Self {
        products.iter_mut().flatten().for_each(|term| term.0.push(1));
        let functions = vec![Vec::new(); unknowns + products.len() + 2];
        Self { variety, field, factor: unknowns, products, functions, rng: Rng::new(1) }
    }

    /// Draws the points that so many `monomials` need, and gives their number, unless they are too many.
    pub fn enough_for(&mut self, monomials: usize) -> Option<usize> {
        let points = (monomials <= MOST_MONOMIALS).then_some(monomials + SPARE_POINTS)?;
        while self.functions[0].len() < points {
            let mut point = self.variety.point()?;
            point.push(self.field.random(&mut self.rng));
            let products: Vec<u32> =
                self.products.iter().map(|terms| value(self.field, terms, &point)).collect();
            let own = point.into_iter().chain(products);
            self.functions.iter_mut().zip(own).for_each(|(values, value)| values.push(value));
        }
        Some(points)
    }

    pub fn products(&self) -> &[Vec<u32>] {
        &self.functions[self.factor + 1..][..self.products.len()]
    }

    /// Divides each product by the highest power of an `unknown` that it has, and gives those powers.
    fn divide_by(&mut self, unknown: usize) -> Vec<u16> {
        let powers = self.products.iter_mut().map(|terms| {
            let power = terms.iter().map(|term| term.0[unknown]).min().unwrap_or(0);
            terms.iter_mut().for_each(|term| term.0[unknown] -= power);
            power
        });
        self.functions.iter_mut().for_each(Vec::clear);
        powers.collect()
    }

    /// The closed forms that `groups` have at these degrees: all that are linear, or else the first that `may_branch`.
    fn forms(
        &mut self,
        groups: &[Group],
        known: &[usize],
        [inner, outer]: [usize; 2],
        may_branch: bool,
    ) -> Vec<Form> {
        let count = self.functions.len();
        let only_ratios = inner >= RATIOS_ONLY;
        let known = if only_ratios { &known[..self.products.len()] } else { known };
        let up_to = |degree: usize| {
            let lowest = if only_ratios { degree } else { 0 };
            (lowest..=degree).flat_map(|degree| monomials_of_degree(known, count, degree))
        };
        let variables = known.len() - usize::from(only_ratios);
        let size =
            |degree: usize| (1..=degree).fold(1, |size, step| size * (variables + step) / step);
        let needs = |group: &Group| size(outer) + (group.members.len() + 1) * size(inner);
        let is_ratio = |group: &Group| {
            group.is_whole && matches!(group.members[..], [member] if member != self.factor)
        };
        let fits =
            |group: &&Group| needs(group) <= MOST_MONOMIALS && (!only_ratios || is_ratio(group));
        let groups: Vec<&Group> = groups.iter().filter(fits).collect();
        let most = groups.iter().map(|group| needs(group)).max();
        let Some(points) = most.and_then(|most| self.enough_for(most)) else { return Vec::new() };
        let mut base = Interpolation::new(self.field, points);
        up_to(outer).for_each(|monomial| drop(base.add(&self.functions, monomial)));
        let (factors, mut forms): (Vec<Vec<u16>>, _) = (up_to(inner).collect(), Vec::new());
        for group in groups.into_iter().filter(|group| group.is_whole || !may_branch) {
            let square = |point: usize| {
                let entries: Vec<u32> =
                    group.members.iter().map(|&m| self.functions[m][point]).collect();
                self.field.dot(&entries, &entries)
            };
            self.functions[count - 1] = (0..points).map(square).collect();
            let mut interpolation = base.clone();
            let mut relations_in = |members: &[usize]| {
                let mut found = Vec::new();
                for (factor, &member) in
                    factors.iter().flat_map(|f| members.iter().map(move |m| (f, m)))
                {
                    let mut monomial = factor.clone();
                    monomial[member] = 1;
                    found.extend(interpolation.add(&self.functions, monomial));
                }
                found
            };
            let linear = relations_in(&group.members);
            let quadrics = if may_branch { relations_in(&[count - 1]) } else { Vec::new() };
            forms.extend(self.form(group, linear, quadrics, may_branch));
            if may_branch && !forms.is_empty() {
                break;
            }
        }
        forms
    }

    /// The shortest of these relations, if they leave `group` no freedom, or just the sign of a square root.
    fn form(
        &self,
        group: &Group,
        mut linear: Vec<Terms>,
        mut quadrics: Vec<Terms>,
        may_branch: bool,
    ) -> Option<Form> {
        let (field, members) = (self.field, &group.members);
        let point: Vec<u32> = self.functions.iter().map(|values| values[0]).collect();
        let slope = |terms: &Terms, member: usize| {
            let own: Terms = terms.iter().filter(|term| term.0[member] > 0).cloned().collect();
            value(field, &own, &point)
        };
        linear.retain(|terms| members.iter().any(|&member| slope(terms, member) != 0));
        linear.order_by_key(Vec::len);
        linear.truncate(ROWS_PER_UNKNOWN * members.len());
        let rank =
            Matrix::from_fn(linear.len(), members.len(), |i, j| slope(&linear[i], members[j]))
                .rank(field);
        quadrics.retain(|terms| slope(terms, point.len() - 1) != 0);
        let quadric = quadrics.into_iter().min_by_key(Vec::len);
        (rank + usize::from(may_branch) == members.len() && quadric.is_some() == may_branch)
            .then(|| Form { group: group.clone(), linear, quadric })
    }

    /// The cheapest closed forms for any of `groups`.
    fn next_forms(&mut self, groups: &[Group], known: &[usize]) -> Option<Vec<Form>> {
        let (scalars, arrays): (Vec<Group>, Vec<Group>) =
            groups.iter().cloned().partition(|g| g.members.len() == 1);
        for degrees in DEGREES {
            for (groups, may_branch) in [(&scalars[..], false), (&arrays, false), (groups, true)] {
                let mut tries =
                    degrees.iter().map(|&degrees| self.forms(groups, known, degrees, may_branch));
                if let Some(forms) = tries.find(|forms| !forms.is_empty()) {
                    return Some(forms);
                }
            }
        }
        None
    }
}

impl Derived {
    /// The sets of unknowns that may have a closed form, in the order in which they may take a square root.
    pub(super) fn recovery_groups(&self) -> Vec<Group> {
        let whole = |members, kind| Group { members, kind, is_whole: true };
        let mut groups = vec![whole(vec![self.unknown_len()], ValueKind::Free)];
        groups.extend(self.problem.manifolds.iter().map(|m| whole(self.indices(m), m.kind)));
        groups.extend(self.free_arrays().into_iter().map(|array| whole(array, ValueKind::Free)));
        groups.order_by_key(|group| group.members.len());
        let entries =
            groups.iter().filter(|group| group.members.len() > 1).flat_map(|group| &group.members);
        let entry =
            |&index: &usize| Group { members: vec![index], kind: ValueKind::Free, is_whole: false };
        groups.extend(entries.map(entry).collect::<Vec<_>>());
        groups
    }

    /// The unknowns of `samples`, from the nodes of their `scaled` products.
    pub(super) fn recover(
        &mut self,
        mut samples: Samples,
        mut groups: Vec<Group>,
        scaled: &[Node],
    ) -> Option<Vec<Node>> {
        let (factor, count, first) = (samples.factor, scaled.len(), self.stated.radicands.len());
        // The factor has the place of one more unknown until it is found.
        let mut nodes: Vec<Node> =
            (0..factor).chain([self.unknown_len()]).map(|i| self.graph().unknown(i)).collect();
        nodes.extend([scaled, &[Node::ZERO]].concat());
        let mut known: Vec<usize> = (factor + 1..).take(count).collect();
        while !groups.is_empty() {
            for form in samples.next_forms(&groups, &known)? {
                let members = &form.group.members;
                if members.iter().any(|member| known.contains(member)) {
                    continue;
                }
                let solution = self.solve_form(&form, samples.field, nodes.clone())?;
                members.iter().zip(solution).for_each(|(&member, value)| nodes[member] = value);
                groups.retain(|group| !group.members.iter().any(|member| members.contains(member)));
                known.extend(members.iter().filter(|&&member| member != factor));
                // What a square root gave is zero only at a double root, so the products can be rid of it.
                if let &[member] = &members[..]
                    && (member == factor || form.quadric.is_some())
                {
                    let (graph, divisor) = (self.graph(), nodes[member]);
                    for (product, power) in
                        nodes[factor + 1..].iter_mut().zip(samples.divide_by(member))
                    {
                        let inverse = graph.recip(divisor);
                        let inverse = graph.pow(inverse, power.into());
                        *product = graph.mul(*product, inverse);
                    }
                }
            }
        }
        let own = self.stated.radicands.len() - first;
        self.stated.radicands[..own].reverse();
        nodes.truncate(factor);
        Some(nodes)
    }

    /// `nodes` are those of the functions.
    fn solve_form(
        &mut self,
        form: &Form,
        field: PrimeField,
        mut nodes: Vec<Node>,
    ) -> Option<Vec<Node>> {
        let (graph, sought): (_, Vec<Node>) =
            (self.graph(), form.group.members.iter().map(|&m| nodes[m]).collect());
        *nodes.last_mut()? = graph.dot(&sought, &sought);
        let linear = form.linear.iter().map(|terms| polynomial(graph, field, terms, &nodes));
        let linear: Vec<Node> = linear.collect::<Option<_>>()?;
        let rows = linear_rows(graph, &linear, &sought);
        match &form.quadric {
            None => Some(solve_rows(graph, &rows)),
            // Both signs are one projective array.
            Some(_) if form.group.kind == ValueKind::Projective => {
                null_direction(graph, &rows, sought.len())
                    .map(|direction| graph.normalized(&direction))
            }
            Some(terms) => {
                let quadric = polynomial(graph, field, terms, &nodes)?;
                let solution = self.intersect(&sought, &rows, quadric)?;
                // Where the common factor vanishes, the products are only a limit of true ones.
                let radicand = self.problem.keep.last()?.value;
                self.denominators.extend(self.problem.graph.degree(radicand).map(|_| radicand));
                Some(solution)
            }
        }
    }
}

/// A polynomial in `variables` by Horner's rule, if its coefficients are small fractions.
pub fn polynomial(
    graph: &mut Graph,
    field: PrimeField,
    terms: &[(Vec<u16>, u32)],
    variables: &[Node],
) -> Option<Node> {
    let uses = |variable: &usize| terms.iter().filter(|term| term.0[*variable] > 0).count();
    let Some(variable) = (0..variables.len()).max_by_key(uses).filter(|v| uses(v) > 0) else {
        return terms
            .first()
            .map_or(Some(Node::ZERO), |term| Some(graph.constant(small_fraction(field, term.1)?)));
    };
    let (mut with, without): (Terms, Terms) =
        terms.iter().cloned().partition(|term| term.0[variable] > 0);
    with.iter_mut().for_each(|term| term.0[variable] -= 1);
    let parts = [
        polynomial(graph, field, &without, variables)?,
        polynomial(graph, field, &with, variables)?,
    ];
    Some(graph.dot(&parts, &[Node::ONE, variables[variable]]))
}
