//! Tracks from photographs: pick one camera's, detect features, match the pairs that overlap,
//! verify them, and chain the matches. The work is spread over rayon's threads, and its result does
//! not depend on their number.

mod album;
mod decode;
mod epipolar;
mod features;
mod matching;

use std::path::Path;

use kornia_imgproc::features::SiftWorkspace;
use nalgebra::Vector2;
use rayon::prelude::*;

use self::album::{Group, Photograph, Skipped};
use self::decode::Unreadable;
use self::features::Features;
use self::matching::{PARTNERS, PREVIEW};
use super::chain::Chains;
use super::{MIN_VIEWS, Tracks};
use crate::error::{Error, Result};
use crate::model::Frame;
use crate::progress::Monitor;
use crate::project::{Project, Turn};

/// From keypoints, which have the first pixel's centre at zero as OpenCV does, to COLMAP's pixels.
const TO_COLMAP: f64 = 0.5;

/// Two views, and the keypoints that match between them.
struct MatchedPair {
    views: [usize; 2],
    matches: Vec<[u32; 2]>,
}

pub(super) fn read(paths: &[&Path], camera: Option<u32>, monitor: &mut Monitor) -> Result<Tracks> {
    let mut skipped = Skipped::default();
    let groups = album::sort(paths, &mut skipped, monitor)?;
    let (Group { size, photographs, .. }, choice) = album::choose(groups, camera, &skipped)?;

    let (mut names, mut features, mut workspace) = (Vec::new(), Vec::new(), SiftWorkspace::new());
    for (done, photograph) in photographs.iter().enumerate() {
        monitor.report("finding features", done, photographs.len())?;
        match detect(photograph, &mut workspace) {
            Ok(found) => {
                names.push((photograph.name.clone(), photograph.turn));
                features.push(found);
            }
            Err(why) => skipped.push(&photograph.name, &why),
        }
    }
    drop(workspace);
    if features.len() < MIN_VIEWS {
        return Err(skipped.too_few(features.len()));
    }

    let mut pairs = match_pairs(&features, Frame { size }, monitor)?;
    if pairs.is_empty() {
        return Err(Error::invalid(format!("no two of the {} photographs match", features.len()))
            .help(
                "photograph a still scene with fine detail, from places that see much the same",
            ));
    }
    pairs.sort_by_key(|pair| std::cmp::Reverse(pair.matches.len()));
    let keypoints: Vec<_> = features.into_iter().map(|features| features.keypoints).collect();
    let mut chains = Chains::new(&keypoints);
    for MatchedPair { views, matches } in pairs {
        for indices in matches {
            chains.link(views, indices).expect("the matches are between these keypoints");
        }
    }
    let project = Project { pixel_shift: TO_COLMAP, ..Project::of_files(names.into_iter()) };
    let remarks = skipped.warnings().chain(choice).collect();
    Ok(Tracks { list: chains.finish(), size: Some(size), remarks, ..Tracks::of_project(project) })
}

/// The features of a photograph, in the sensor's frame.
fn detect(
    photograph: &Photograph,
    workspace: &mut SiftWorkspace,
) -> std::result::Result<Features, Unreadable> {
    let image = decode::grey(&photograph.path)?;
    let mut features = Features::detect(&image, workspace)?;
    let [right, bottom] = image.size.map(|side| side as f32 - 1.0);
    for point in &mut features.keypoints {
        let [x, y] = *point;
        *point = match photograph.turn {
            None => [x, y],
            Some(Turn::Clockwise) => [bottom - y, x],
            Some(Turn::Anticlockwise) => [y, right - x],
        };
    }
    Ok(features)
}

/// The pairs with verified matches.
fn match_pairs(
    features: &[Features],
    frame: Frame,
    monitor: &mut Monitor,
) -> Result<Vec<MatchedPair>> {
    let count = features.len();
    let mut overlaps: Vec<Vec<usize>> = (0..count).map(|i| vec![0; i]).collect();
    if count > PARTNERS + 1 {
        let previews: Vec<_> = features.iter().map(|own| own.descriptors(PREVIEW)).collect();
        for (i, row) in overlaps.iter_mut().enumerate() {
            monitor.report("comparing images", i, count)?;
            let overlap = |other| matching::mutual_matches(&previews[i], other).len();
            *row = previews[..i].par_iter().map(overlap).collect();
        }
    }
    let verified = |&views: &[usize; 2]| {
        let [first, second] = views.map(|view| features[view].descriptors(usize::MAX));
        let matches = matching::mutual_matches(&first, &second);
        let place = |side: usize, index: u32| {
            frame.normalise(&Vector2::from(features[views[side]].keypoints[index as usize]).cast())
        };
        let points: Vec<_> = matches.iter().map(|&[a, b]| [place(0, a), place(1, b)]).collect();
        let kept = epipolar::agreeing(&points, (views[0] * count + views[1]) as u64);
        MatchedPair { views, matches: kept.into_iter().map(|i| matches[i]).collect() }
    };
    let (chosen, mut pairs) = (matching::choose_pairs(&overlaps), Vec::new());
    for batch in chosen.chunks(2 * rayon::current_num_threads()) {
        monitor.report("matching", pairs.len(), chosen.len())?;
        pairs.par_extend(batch.par_iter().map(verified));
    }
    pairs.retain(|pair| !pair.matches.is_empty());
    Ok(pairs)
}
