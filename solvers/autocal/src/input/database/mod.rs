//! Reads one camera's images and matches from a COLMAP database, without writing to it.
//!
//! Apart from rigs, only columns that every version from 3.8 to 4.x has are named. Blobs are
//! little-endian, row after row: `f32` keypoints that start with x and y, and `u32` pairs of
//! keypoint indices.

mod layout;

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, OptionalExtension};

use self::layout::Selection;
use super::chain::Chains;
use super::{Image, MAX_COORDINATE, Tracks, check_views};
use crate::error::{Error, Result};
use crate::project::{Frame, Project};
use crate::tracks::TrackList;
use crate::warning::{Warning, WarningKind};

/// A pair's id is the smaller image id times this, plus the larger.
const PAIR_BASE: i64 = 2_147_483_647;

/// COLMAP's label for a pair that failed verification. The one label below is for an untested pair.
const DEGENERATE: i64 = 1;

/// COLMAP's label for a pair whose matches lie on a watermark, which does not move with the scene.
const WATERMARK: i64 = 7;

/// The most keypoints that are read: about 5 GB in memory.
const MAX_KEYPOINTS: usize = 100_000_000;

fn unreadable(cause: rusqlite::Error) -> Error {
    Error::invalid(format!("this is not a readable COLMAP database: {cause}"))
}

pub(super) fn read(path: &Path, wanted: Option<u32>) -> Result<Tracks> {
    let connection = open(path)?;
    let mut project = layout::project(&connection).map_err(unreadable)?;
    let Selection { images, size, remark } = layout::select(&project, wanted)?;
    check_views(images.len())?;
    let images: Vec<Image> = images.into_iter().map(|id| Image::of(&project, id)).collect();
    let keypoints = keypoints(&connection, &images)?;
    let list = tracks(&connection, &images, &keypoints)?;
    let companions = companions(&project, &images);
    let keypoints = keypoints.into_iter().chain(self::keypoints(&connection, &companions)?);
    for (image, keypoints) in images.iter().chain(&companions).zip(keypoints) {
        project.images.entry(image.id).and_modify(|image| image.keypoints = keypoints);
    }
    let verified =
        format!("SELECT 1 FROM two_view_geometries WHERE config > {DEGENERATE} AND rows > 0");
    let any = connection.prepare(&verified).and_then(|mut statement| statement.exists([]));
    project.unverified = !any.map_err(unreadable)?;
    let remarks = Vec::from_iter(remark.map(|message| Warning::new(WarningKind::Input, message)));
    Ok(Tracks { list, images, size: Some(size), project, remarks })
}

/// The images of a rig's other cameras that share a frame with one of `images`.
fn companions(project: &Project, images: &[Image]) -> Vec<Image> {
    let chosen: HashSet<u32> = images.iter().map(|image| image.id).collect();
    let frames =
        project.frames.values().filter(|frame| frame.images().any(|id| chosen.contains(&id)));
    let others = frames.flat_map(Frame::images).filter(|id| !chosen.contains(id));
    others.filter(|id| project.images.contains_key(id)).map(|id| Image::of(project, id)).collect()
}

/// COLMAP keeps its databases in write-ahead mode, where even a reader makes files beside them.
/// With no log to replay, the database is opened as immutable, which makes none.
fn open(path: &Path) -> Result<Connection> {
    let path = path.canonicalize().map_err(|cause| Error::io("read", path, cause))?;
    let mut log = path.clone().into_os_string();
    log.push("-wal");
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    if std::fs::metadata(log).is_ok_and(|log| log.len() > 0) {
        return Connection::open_with_flags(path, flags).map_err(unreadable);
    }
    let mut uri = String::from("file:");
    for byte in path.as_os_str().as_encoded_bytes() {
        let _ = write!(uri, "%{byte:02X}");
    }
    Connection::open_with_flags(uri + "?immutable=1", flags | OpenFlags::SQLITE_OPEN_URI)
        .map_err(unreadable)
}

/// Chains the verified matches or, if none were verified, the raw ones.
fn tracks(
    connection: &Connection,
    images: &[Image],
    keypoints: &[Vec<[f32; 2]>],
) -> Result<TrackList> {
    let views: HashMap<i64, usize> =
        (0..).zip(images).map(|(v, image)| (image.id.into(), v)).collect();
    let verified = format!("two_view_geometries WHERE config != {WATERMARK} AND");
    for source in [verified.as_str(), "matches WHERE"] {
        let pairs = pairs(connection, source, &views).map_err(unreadable)?;
        if pairs.is_empty() {
            continue;
        }
        let mut chains = Chains::new(keypoints);
        let query = format!("SELECT rows, cols, data FROM {source} pair_id = ?");
        for (id, views) in pairs {
            let damaged = |what: &str| {
                let [a, b] = views.map(|view| &images[view].name);
                Error::invalid(format!("the matches between {a:?} and {b:?} {what}"))
                    .help("match the images again")
            };
            let matches = leading_pairs(connection, &query, id)?;
            for indices in matches.ok_or_else(|| damaged("are damaged"))? {
                chains.link(views, indices).ok_or_else(|| damaged("name a missing keypoint"))?;
            }
        }
        return Ok(chains.finish());
    }
    Err(Error::invalid("the database has no matches between this camera's images")
        .help("run one of COLMAP's matchers first, such as exhaustive_matcher"))
}

/// The ids and views of the matched pairs among `views`, those with the most matches first.
fn pairs(
    connection: &Connection,
    source: &str,
    views: &HashMap<i64, usize>,
) -> rusqlite::Result<Vec<(i64, [usize; 2])>> {
    let query = format!("SELECT pair_id FROM {source} rows > 0 ORDER BY rows DESC, pair_id");
    let ids: Vec<i64> = connection
        .prepare(&query)?
        .query_map([], |row| row.get(0))?
        .collect::<rusqlite::Result<_>>()?;
    let locate =
        |id: i64| Some((id, [*views.get(&(id / PAIR_BASE))?, *views.get(&(id % PAIR_BASE))?]));
    Ok(ids.into_iter().filter_map(locate).collect())
}

fn keypoints(connection: &Connection, images: &[Image]) -> Result<Vec<Vec<[f32; 2]>>> {
    let mut total = 0;
    let of_image = |image: &Image| {
        let query = "SELECT rows, cols, data FROM keypoints WHERE image_id = ?";
        let is_pixel = |&bits: &u32| f64::from(f32::from_bits(bits)).abs() <= MAX_COORDINATE;
        let points = leading_pairs(connection, query, image.id.into())?
            .filter(|points| points.as_flattened().iter().all(is_pixel))
            .ok_or_else(|| {
                Error::invalid(format!("the keypoints of {:?} are damaged", image.name))
            })?;
        total += points.len();
        if total > MAX_KEYPOINTS {
            return Err(Error::invalid(format!("there are more than {MAX_KEYPOINTS} keypoints")));
        }
        Ok(points.into_iter().map(|point| point.map(f32::from_bits)).collect())
    };
    images.iter().map(of_image).collect()
}

/// The first two 32-bit words of each row of the matrix that `query` selects as its rows, columns
/// and data. Empty if there is no such matrix, and `None` if its shape and its size disagree.
fn leading_pairs(connection: &Connection, query: &str, id: i64) -> Result<Option<Vec<[u32; 2]>>> {
    let read = |row: &rusqlite::Row<'_>| {
        let (rows, columns): (usize, usize) = (row.get(0)?, row.get(1)?);
        let words = row.get_ref(2)?.as_blob_or_null()?.unwrap_or_default().as_chunks::<4>().0;
        let sound = rows.checked_mul(columns) == Some(words.len()) && (columns >= 2 || rows == 0);
        let leading = |row: &[[u8; 4]]| [row[0], row[1]].map(u32::from_le_bytes);
        Ok(sound.then(|| words.chunks(columns.max(2)).map(leading).collect()))
    };
    let matrix =
        connection.prepare_cached(query).and_then(|mut q| q.query_row([id], read).optional());
    Ok(matrix.map_err(unreadable)?.unwrap_or(Some(Vec::new())))
}
