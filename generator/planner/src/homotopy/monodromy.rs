//! Monodromy on a graph of random instances.
//!
//! Each edge is a straight segment, and pairs the roots of its two instances one to one. Roots are
//! sent along edges until every root has been along every edge of its instance; a path serves both
//! directions, so an edge costs one path per root. Each further edge closes a new loop, and the run
//! ends when several in a row bring nothing new. It finds the roots on the irreducible components
//! that its seeds lie on, and [`Lineage`] keeps it from straying to others.

use minsolve_core::homotopy::PathStatus;
use minsolve_core::homotopy::internal::{Complex, End, Path, Settings, System};
use minsolve_core::random::Rng;

use super::fibre::{Fibre, SETTINGS};
use super::lineage::{Lineage, Node};
use super::scenes::Spread;
use crate::error::Result;

/// The edges to start with: all six among four instances, which make three loops.
const FIRST_EDGES: usize = 6;
/// Paths between two looks at the clock and the count.
const ROUND: usize = 1024;
/// The return path only has to arrive, so it can take long steps.
const RETURN: Settings = Settings::QUICK;

/// Loops in a row that must bring nothing. With few roots a loop often permutes none of them, and
/// costs next to nothing.
fn patience(roots: usize) -> usize {
    match roots {
        0..30 => 60,
        30..200 => 15,
        200..5000 => 5,
        _ => 3,
    }
}

/// What a run has found.
pub(super) struct Outcome {
    /// One root of each orbit of the base instance.
    pub roots: Vec<Vec<Complex>>,
    /// The most roots of any instance, symmetric images included. The base instance can have fewer, if
    /// one of its roots is too ill-conditioned to reach or to tell from another.
    pub most: usize,
    /// Whether it ran until new loops brought nothing.
    pub finished: bool,
}

/// An instance, and the node of each of its roots.
struct Instance<'a> {
    fibre: Fibre<'a>,
    nodes: Vec<Node>,
}

/// What has become of a root on one edge.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trip {
    Waiting,
    /// Its path did not arrive, though its partner's still may.
    Lost,
    Paired,
}

/// A segment between two instances, and for each end the trips of its roots.
struct Edge {
    ends: [usize; 2],
    trips: [Vec<Trip>; 2],
}

/// A root, and the edge and the end of it from which it leaves.
#[derive(Clone, Copy)]
struct Departure {
    edge: usize,
    side: usize,
    root: usize,
}

/// Gives the end of each path, in order.
pub(super) type Track<'t> = &'t dyn Fn(Settings, &[Path]) -> Vec<End>;

/// One run.
pub(super) struct Monodromy<'a> {
    system: &'a System,
    track: Track<'a>,
    /// The base instance comes first.
    instances: Vec<Instance<'a>>,
    edges: Vec<Edge>,
    lineage: Lineage,
}

impl<'a> Monodromy<'a> {
    /// A run from `seeds`, which are roots at `base`.
    pub fn new(
        system: &'a System,
        track: Track<'a>,
        base: Vec<Complex>,
        seeds: &[Vec<Complex>],
    ) -> Self {
        let (mut fibre, mut lineage) = (Fibre::new(system, base), Lineage::new());
        for seed in seeds {
            fibre.insert(seed);
        }
        let nodes = fibre.roots.iter().map(|_| lineage.add(None)).collect();
        let instances = vec![Instance { fibre, nodes }];
        Self { system, track, instances, edges: Vec::new(), lineage }
    }

    /// Goes on until the base instance gets no more roots. After each round `watch` is told the most
    /// roots of any instance, and can end the run by giving `false` or an error.
    pub fn run(
        mut self,
        spread: &Spread,
        rng: &mut Rng,
        mut watch: impl FnMut(usize) -> Result<bool>,
    ) -> Result<Outcome> {
        let mut pairs = (1..).flat_map(|new| (0..new).map(move |old| [old, new]));
        let (mut stale, mut known) = (0, 0);
        while stale < patience(known) && !self.instances[0].fibre.parameters.is_empty() {
            // An instance's first edge closes no loop.
            for ends in pairs.by_ref() {
                if ends[0] == 0 {
                    let fibre = Fibre::new(self.system, spread.draw(rng));
                    self.instances.push(Instance { fibre, nodes: Vec::new() });
                }
                self.edges.push(Edge { ends, trips: Default::default() });
                if ends[0] > 0 && self.edges.len() >= FIRST_EDGES {
                    break;
                }
            }
            while self.round() {
                if !watch(self.most())? {
                    return Ok(self.outcome(false));
                }
            }
            let roots = self.roots(0).count();
            stale = if roots <= known { stale + 1 } else { 0 };
            known = known.max(roots);
        }
        Ok(self.outcome(true))
    }

    /// The numbers of an instance's roots that are not set aside.
    fn roots(&self, instance: usize) -> impl Iterator<Item = usize> {
        let nodes = &self.instances[instance].nodes;
        (0..nodes.len()).filter(|&root| !self.lineage.is_aside(nodes[root]))
    }

    fn most(&self) -> usize {
        let count = |Instance { fibre, nodes }: &Instance| {
            fibre.count(|root| !self.lineage.is_aside(nodes[root]))
        };
        self.instances.iter().map(count).max().unwrap_or(0)
    }

    fn outcome(&self, finished: bool) -> Outcome {
        let roots = self.roots(0).map(|root| self.instances[0].fibre.roots[root].clone());
        Outcome { roots: roots.collect(), most: self.most(), finished }
    }

    /// Sends some roots along edges that they have not been along. Says whether there were any.
    fn round(&mut self) -> bool {
        let departures = self.departures();
        for (&departure, end) in departures.iter().zip(self.travel(&departures)) {
            self.arrive(departure, end);
        }
        self.lineage.review();
        !departures.is_empty()
    }

    fn departures(&mut self) -> Vec<Departure> {
        for Edge { ends, trips } in &mut self.edges {
            for (trips, &end) in trips.iter_mut().zip(&*ends) {
                trips.resize(self.instances[end].nodes.len(), Trip::Waiting);
            }
        }
        let mut departures = Vec::new();
        for (edge, Edge { ends, trips }) in self.edges.iter().enumerate() {
            let waiting = |side: usize| {
                self.roots(ends[side]).filter(move |&root| trips[side][root] == Trip::Waiting)
            };
            // One direction at a time, or a path might be tracked from both its ends.
            let side = usize::from(waiting(1).count() >= waiting(0).count());
            let roots = waiting(side).take(ROUND - departures.len());
            departures.extend(roots.map(|root| Departure { edge, side, root }));
        }
        departures
    }

    /// The instances that `departure` leaves and reaches.
    fn route(&self, Departure { edge, side, .. }: Departure) -> [usize; 2] {
        [side, 1 - side].map(|side| self.edges[edge].ends[side])
    }

    /// Where each departure arrives, if it does. Until the lineage can tell a jump, a new root counts
    /// only if its path leads back to where it came from.
    fn travel(&self, departures: &[Departure]) -> Vec<Option<Vec<Complex>>> {
        let fibres =
            |number: usize| self.route(departures[number]).map(|i| &self.instances[i].fibre);
        let path = |id: usize| {
            let [from, to] = fibres(id);
            Path::new(id, &from.roots[departures[id].root], &from.parameters, &to.parameters)
        };
        let paths: Vec<Path> = (0..departures.len()).map(path).collect();
        let ends = (self.track)(SETTINGS, &paths);
        let mut trusted: Vec<bool> =
            ends.iter().map(|end| end.status == PathStatus::Converged).collect();
        if !self.lineage.guards() {
            let is_new = |&i: &usize| trusted[i] && fibres(i)[1].find(&ends[i].point).is_none();
            let new: Vec<usize> = (0..paths.len()).filter(is_new).collect();
            let back = |(id, &i): (usize, &usize)| {
                Path::new(id, &ends[i].point, paths[i].to, paths[i].from)
            };
            let back: Vec<Path> = new.iter().enumerate().map(back).collect();
            for (&i, end) in new.iter().zip((self.track)(RETURN, &back)) {
                trusted[i] = self.system.metric.is_near(&end.point, paths[i].start);
            }
        }
        ends.into_iter().zip(trusted).map(|(end, trusted)| trusted.then_some(end.point)).collect()
    }

    fn arrive(&mut self, departure: Departure, end: Option<Vec<Complex>>) {
        let (Departure { edge, side, root }, [from, to]) = (departure, self.route(departure));
        let (origin, trips) = (self.instances[from].nodes[root], &mut self.edges[edge].trips);
        let there = &mut self.instances[to];
        trips[side][root] = Trip::Lost;
        let Some(arrived) = end.and_then(|end| there.fibre.insert(&end)) else { return };
        trips[1 - side].resize(there.fibre.roots.len(), Trip::Waiting);
        match there.nodes.get(arrived) {
            None => there.nodes.push(self.lineage.add(Some(origin))),
            // Two paths with one end: one of them jumped, so this one ties nothing.
            Some(_) if trips[1 - side][arrived] == Trip::Paired => return,
            Some(&known) => self.lineage.join(origin, known),
        }
        (trips[side][root], trips[1 - side][arrived]) = (Trip::Paired, Trip::Paired);
    }
}
