//! One pass on a group of instances, one in each lane, and then on their real roots, one in each lane.

use std::ops::Range;

use super::chains::build_chains;
use super::perturbation::Perturbation;
use super::problem::{Problem, Routine};
use super::queue::Queue;
use super::real_roots::solve_roots;
use super::symptoms::Symptoms;
use super::transfer::load;
use super::workspace::Workspace;
use crate::lane::{Lane, Mask, set_bits};
use crate::solver::{Sink, Source};

/// Takes an instance's number and its symptoms.
pub type Observer<'a> = &'a mut dyn FnMut(usize, Symptoms<f64>);

/// What a pass works on.
pub struct Groups<'a, 'b> {
    /// The instances that it has not taken yet.
    pub left: &'a mut Range<usize>,
    /// Where those in doubt go.
    pub queue: &'a mut Queue,
    pub source: Source<'a>,
    pub sink: Sink<'a, 'b>,
    pub observer: Option<Observer<'a>>,
    /// If there is one, the precise pass takes its starts from the template of an instance that is changed by this.
    pub perturbation: Option<Perturbation>,
}

impl<'a, 'b> Groups<'a, 'b> {
    #[inline(always)]
    pub fn new(
        left: &'a mut Range<usize>,
        queue: &'a mut Queue,
        source: Source<'a>,
        sink: Sink<'a, 'b>,
    ) -> Self {
        Self { left, queue, source, sink, observer: None, perturbation: None }
    }
}

/// Solves groups of instances while the queue has room for those in doubt. The programs get this many `registers` of the
/// `scratch`. `UNROLL` is for a constant layout.
#[inline(always)]
pub fn solve_groups<L: Lane, P: Problem<L>, const UNROLL: bool>(
    problem: &P,
    mut scratch: &mut [L],
    registers: usize,
    Groups { left, queue, source, sink, mut observer, perturbation }: Groups,
) {
    let layout = problem.layout();
    let mut space = Workspace::new(layout, registers, &mut scratch);
    while left.start < left.end && queue.has_room() {
        let group = left.start..left.end.min(left.start + L::WIDTH);
        left.start = group.end;
        let finite = load(space.inputs, space.flat, &group, source);
        if const { L::EXTENDED }
            && let Some(perturbation) = perturbation
        {
            perturbation.apply(space.inputs);
        }
        problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
        let mut symptoms = build_chains::<L, UNROLL>(layout, &mut space, group.len());
        if const { L::EXTENDED } && perturbation.is_some() {
            load(space.inputs, space.flat, &group, source);
            problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
        }
        let trusted = finite & symptoms.are_within(&layout.alarms.for_lanes::<L>()).bits();
        let steps = observer.is_some().then_some(&mut symptoms.first_step);
        let mut deliver = |lane: usize, solution: &[f64]| sink(group.start + lane, solution);
        let solved = solve_roots::<L, UNROLL>(problem, &mut space, trusted, steps, &mut deliver);
        set_bits(finite & !solved).for_each(|lane| queue.push(group.start + lane));
        if let Some(observer) = &mut observer {
            set_bits(solved).for_each(|lane| {
                observer(group.start + lane, symptoms.map(|value| value.lanes()[lane]))
            });
        }
    }
}
