//! What the minimal solvers give before any optimisation, for comparing them. Not a stable
//! interface.

use minsolve_core::random::Rng;

use crate::camera::{Intrinsics, Scene};
use crate::error::{Error, Result};
use crate::hypothesis::{self, SAMPLE, Source};
use crate::input::Tracks;
use crate::model::Model;
use crate::options::Options;
use crate::tracks::TrackList;
use crate::{pipeline, search};

/// For each of `samples` random samples from the first three views, the hypothesis that scores best
/// on all their tracks, if there is one. Every solver gets the same samples for the same seed.
///
/// # Errors
/// When the options are invalid or the views share too few tracks for a sample.
pub fn minimal_estimates(
    tracks: &Tracks,
    options: &Options,
    samples: usize,
) -> Result<Vec<Option<Intrinsics>>> {
    let model = Model::new(options, tracks)?;
    let triplet = pipeline::distinct(&tracks.list, model.frame).restrict(&[0, 1, 2]);
    let common: TrackList = triplet.iter().filter(|track| track.len() == 3).collect();
    if common.len() < SAMPLE {
        return Err(Error::invalid("too few tracks for a sample"));
    }
    let (source, mut order) =
        (Source::new(options.solver, &model), Vec::from_iter(0..common.len()));
    let (mut draws, mut guesses) = (Rng::new(options.seed), Rng::new(!options.seed));
    let estimate = |_| {
        draws.shuffle(&mut order);
        let sample = hypothesis::sample(&common, std::array::from_fn(|i| order[i]));
        let scored = |scene: Scene| (search::score(&scene, &common, 0..common.len()), scene.camera);
        let best = source
            .propose(&[sample], &mut guesses)
            .into_iter()
            .map(scored)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, camera)| model.frame.camera_in_pixels(&model.constrain(&camera)))
    };
    Ok((0..samples).map(estimate).collect())
}
