//! The ways of writing a problem that are worth a search.

use minsolve_core::sorting::Sort;

use super::monomial::{MAX_VARIABLES, Monomial, members};
use super::ring::{Ring, shear_matrix};
use super::setting::Setting;
use super::symmetry::Group;
use super::system::{Formulation, SHEAR_UNIT, System, support, term_of};
use crate::algebra::{Analysis, Instance, Matrix, Quotient, Span};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Node, Problem};

/// With more unknowns than this, linear equations are always solved first. With fewer, leaving them in the
/// template is tried too, since its pivoting copes with more special instances.
const FEW_UNKNOWNS: usize = 6;
/// Weights of a shear, in 64ths. Small whole numbers would collide on the round inputs that people try.
const SHEAR_WEIGHTS: [i32; 8] = [37, -23, 53, 29, -47, 17, -59, 43];

pub struct Formulator<'a> {
    problem: &'a Problem,
    analysis: &'a Analysis,
    quotient: &'a Quotient,
    instances: [Instance; 2],
    budget: &'a Budget,
}

impl<'a> Formulator<'a> {
    /// `None` if the analysis has no quotient ring.
    pub fn new(
        problem: &'a Problem,
        analysis: &'a Analysis,
        budget: &'a Budget,
    ) -> Result<Option<Self>> {
        let Some(quotient) = &analysis.quotient else { return Ok(None) };
        let instances = [analysis.instance.clone(), Instance::random(problem, 1)?];
        Ok(Some(Self { problem, analysis, quotient, instances, budget }))
    }

    /// Every setting to search, but for their [`Formulator::reductions`].
    pub fn settings(&self) -> Result<Vec<Setting>> {
        let mut settings = Vec::new();
        for formulation in self.formulations()? {
            let variables =
                self.problem.unknown_len() - formulation.solved.len() + formulation.inverted.len();
            if variables <= MAX_VARIABLES {
                settings.extend(self.separating(&formulation)?);
            }
        }
        Ok(settings)
    }

    /// Echelon forms of a setting: one by degree, and one for each action that keeps its powers out of the
    /// pivots, as Nistér's five-point solver does.
    pub fn reductions(&self, setting: &Setting) -> Result<Vec<Setting>> {
        let mut reductions = Vec::from_iter(self.reduced(setting, |monomial| *monomial)?);
        let hidden = setting.actions.iter().map(|action| action.monomial);
        for action in hidden.filter(|_| setting.system.variables <= FEW_UNKNOWNS) {
            let Some(variable) =
                members(action.support()).next().filter(|&v| action == Monomial::variable(v))
            else {
                continue;
            };
            let rank = |m: &Monomial| (m.degree() - i32::from(m.exponents()[variable]), *m);
            reductions.extend(self.reduced(setting, rank)?.map(|mut reduced| {
                reduced.actions.retain(|other| other.monomial == action);
                reduced
            }));
        }
        Ok(reductions)
    }

    /// The formulations before any shear or row reduction, the most promising first.
    fn formulations(&self) -> Result<Vec<Formulation>> {
        let solved = self.linear_pivots()?;
        let mut choices = vec![solved.clone()];
        if !solved.is_empty() && self.problem.unknown_len() <= FEW_UNKNOWNS {
            choices.push(Vec::new());
        }
        let (analysis, mut formulations) = (self.analysis, Vec::new());
        for solved in choices {
            let plain = Formulation { solved, ..Formulation::default() };
            if analysis.only_monomials || !analysis.unsaturated.is_empty() {
                formulations.push(plain.clone());
            }
            if !analysis.saturated.is_empty() {
                formulations.push(Formulation { inverted: analysis.saturated.clone(), ..plain });
            }
        }
        Ok(formulations)
    }

    /// Independent linear equations, each with an unknown to solve it for. One unknown is always left, and
    /// those that the spec says are not zero are left if they can be.
    fn linear_pivots(&self) -> Result<Vec<(usize, usize)>> {
        let (problem, instance) = (self.problem, &self.instances[0]);
        let (mut graph, count) = (problem.graph.clone(), problem.unknown_len());
        let mut order: Vec<usize> = (0..count).collect();
        order.order_by_key(|&unknown| self.analysis.declared_nonzero[unknown]);
        let (mut span, mut equations) = (Span::new(instance.field, count), Vec::new());
        for (index, &equation) in problem.equations.iter().enumerate() {
            if graph.degree(equation) != Some(1) || equations.len() + 1 == count {
                continue;
            }
            let expansion = graph.expand(&[equation], count, self.budget)?.remove(0);
            let coefficient = |&unknown: &usize| {
                expansion
                    .iter()
                    .find(|(key, _)| key[unknown] == 1)
                    .map_or(Node::ZERO, |(_, &node)| node)
            };
            let row: Vec<Node> = order.iter().map(coefficient).collect();
            if span.insert(instance.evaluate(&graph, &row, &[])?).is_none() {
                equations.push(index);
            }
        }
        let pivots =
            span.into_matrix().echelon(instance.field).into_iter().map(|column| order[column]);
        Ok(equations.into_iter().zip(pivots).collect())
    }

    fn setting(&self, formulation: Formulation, group: Group) -> Result<Setting> {
        let system = System::new(self.problem, formulation, &self.instances, self.budget)?;
        let ring = Ring::new(&system, self.quotient);
        let own = ((1_u64 << system.kept.len()) - 1) as u32;
        // The core keeps each flip as one bit per unknown of the spec.
        let group =
            if self.problem.unknown_len() <= u64::BITS as usize { group } else { Group::Trivial };
        let flips = group.find(&system, ring.invertible() & own);
        Ok(Setting::new(
            system,
            ring,
            flips,
            self.analysis.distinct.unwrap_or(self.analysis.solutions),
        ))
    }

    /// A setting for each kind of symmetry that the formulation has, and last one without.
    fn with_each_group(&self, formulation: &Formulation) -> Result<Vec<Setting>> {
        let signed = self.setting(formulation.clone(), Group::Signs)?;
        let mut settings = Vec::new();
        if !Group::RootsOfUnity.find(&signed.system, signed.ring.invertible()).is_empty() {
            let cyclic = self.setting(formulation.clone(), Group::RootsOfUnity)?;
            settings.extend((!cyclic.flips.is_empty()).then_some(cyclic));
        }
        let has_signs = !signed.flips.is_empty();
        settings.push(signed);
        if has_signs {
            settings.push(self.setting(formulation.clone(), Group::Trivial)?);
        }
        Ok(settings)
    }

    /// The settings of a formulation that have an action: with its symmetry, and without. If no variable tells
    /// the roots apart, one is replaced by a weighted sum that does.
    fn separating(&self, formulation: &Formulation) -> Result<Vec<Setting>> {
        let mut settings = self.with_each_group(formulation)?;
        let plain = &settings[settings.len() - 1];
        if !plain.is_cyclic() {
            let shear = separating_shear(plain);
            if shear.len() > 1 {
                settings.pop();
                settings
                    .extend(self.with_each_group(&Formulation { shear, ..formulation.clone() })?);
            }
        }
        let any_cyclic = settings.iter().any(Setting::is_cyclic);
        settings.retain(
            |setting| if any_cyclic { setting.is_cyclic() } else { !setting.actions.is_empty() },
        );
        Ok(settings)
    }

    /// `setting` with its equations in reduced echelon form, the pivots going by descending `rank`. `None` if
    /// that saves no term.
    fn reduced<K: Ord>(
        &self,
        setting: &Setting,
        rank: impl Fn(&Monomial) -> K,
    ) -> Result<Option<Setting>> {
        let (system, field) = (&setting.system, self.quotient.field);
        let mut equations = setting.equations.clone();
        equations.retain(|&equation| !setting.constant[equation]);
        let mut monomials = support(equations.iter().map(|&equation| &system.equations[equation]));
        monomials.order_by_key(|monomial| std::cmp::Reverse(rank(monomial)));
        let mut span = Span::new(field, monomials.len());
        equations.retain(|&equation| {
            let entry =
                |&m: &Monomial| term_of(&system.equations[equation], m).map_or(0, |t| t.values[0]);
            span.insert(monomials.iter().map(entry).collect()).is_none()
        });
        let mut echelon: Matrix = span.into_matrix();
        let pivots = echelon.reduce(field).into_iter().map(|column| monomials[column]);
        let reduced: Vec<(usize, Monomial)> = equations.iter().copied().zip(pivots).collect();
        let before: usize =
            equations.iter().map(|&equation| system.equations[equation].len()).sum();
        let after =
            (0..echelon.rows()).flat_map(|row| &echelon[row]).filter(|&&entry| entry != 0).count();
        if after >= before {
            return Ok(None);
        }
        let formulation = Formulation { reduced, ..system.formulation.clone() };
        let mut reduced = self.setting(formulation, Group::of(&setting.flips))?;
        reduced
            .equations
            .retain(|equation| equations.contains(equation) || setting.constant[*equation]);
        Ok(Some(reduced).filter(|reduced| !reduced.actions.is_empty()))
    }
}

/// Variables whose weighted sum tells the roots apart as well as any linear form does. Each is taken only if
/// it helps, since the sum makes the equations denser.
fn separating_shear(setting: &Setting) -> Vec<(usize, i32)> {
    let (quotient, declared) = (&setting.ring.quotient, setting.system.declared_nonzero());
    let quality = |shear: &[(usize, i32)]| {
        let spectrum = quotient.spectrum(&shear_matrix(quotient, shear));
        (spectrum.distinct, spectrum.degree())
    };
    let mut order: Vec<usize> = (0..setting.system.kept.len()).collect();
    order.order_by_key(|&v| (std::cmp::Reverse(quality(&[(v, SHEAR_UNIT)])), declared >> v & 1));
    let mut shear = vec![(order[0], SHEAR_UNIT)];
    let mut reached = quality(&shear);
    for (index, &variable) in order[1..].iter().enumerate() {
        let weights = SHEAR_WEIGHTS.iter().cycle().skip(index).take(SHEAR_WEIGHTS.len());
        let mut best = None;
        for longer in weights.map(|&weight| [&shear[..], &[(variable, weight)]].concat()) {
            if reached.0 == quotient.dimension() {
                break;
            }
            let quality = quality(&longer);
            if quality > reached {
                (reached, best) = (quality, Some(longer));
            }
        }
        shear = best.unwrap_or(shear);
    }
    shear
}
