//! Tracks: for each scene point, the views that saw it and where.

use nalgebra::Vector2;

/// One sighting of a scene point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Observation {
    pub view: usize,
    pub at: Vector2<f64>,
}

/// Tracks stored end to end. Within a track, views increase.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TrackList {
    ends: Vec<usize>,
    observations: Vec<Observation>,
}

impl TrackList {
    pub fn push(&mut self, track: impl IntoIterator<Item = Observation>) {
        self.observations.extend(track);
        self.ends.push(self.observations.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Observation]> + Clone {
        (0..self.len()).map(|i| &self[i])
    }

    /// The observations of all tracks.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The tracks at these positions.
    pub fn pick(&self, positions: impl IntoIterator<Item = usize>) -> Self {
        positions.into_iter().map(|i| &self[i]).collect()
    }

    /// Every track, without its observations in `views`, which are in increasing order.
    pub fn without(&self, views: &[usize]) -> Self {
        let mut result = Self::default();
        for track in self.iter() {
            result.push(track.iter().copied().filter(|o| views.binary_search(&o.view).is_err()));
        }
        result
    }

    /// Every track, cut down to `views`, which are renumbered in the order given.
    pub fn restrict(&self, views: &[usize]) -> Self {
        let mut numbers = vec![None; views.iter().max().map_or(0, |last| last + 1)];
        for (number, &view) in views.iter().enumerate() {
            numbers[view] = Some(number);
        }
        let renumber = |o: &Observation| Some(Observation { view: (*numbers.get(o.view)?)?, ..*o });
        let mut result = Self::default();
        for track in self.iter() {
            let start = result.observations.len();
            result.push(track.iter().filter_map(renumber));
            result.observations[start..].sort_unstable_by_key(|o| o.view);
        }
        result
    }
}

impl std::ops::Index<usize> for TrackList {
    type Output = [Observation];

    #[inline]
    fn index(&self, i: usize) -> &[Observation] {
        &self.observations[if i == 0 { 0 } else { self.ends[i - 1] }..self.ends[i]]
    }
}

impl<'a> FromIterator<&'a [Observation]> for TrackList {
    fn from_iter<I: IntoIterator<Item = &'a [Observation]>>(tracks: I) -> Self {
        let mut list = Self::default();
        tracks.into_iter().for_each(|track| list.push(track.iter().copied()));
        list
    }
}

/// Where one view sees a track.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub track: usize,
    pub at: Vector2<f64>,
}

/// The observations of a list of tracks, by view.
pub(crate) struct ViewIndex(Vec<Vec<Sighting>>);

impl ViewIndex {
    pub fn new(tracks: &TrackList, views: usize) -> Self {
        let mut sightings = vec![Vec::new(); views];
        for (track, observations) in tracks.iter().enumerate() {
            observations.iter().for_each(|o| sightings[o.view].push(Sighting { track, at: o.at }));
        }
        Self(sightings)
    }

    pub fn views(&self) -> usize {
        self.0.len()
    }

    pub fn sightings(&self, view: usize) -> &[Sighting] {
        &self.0[view]
    }
}
