//! Finds the photographs among some paths, and sorts them by camera, zoom and size.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::decode::{self, Header, Unreadable};
use crate::error::{Error, Result};
use crate::input::MIN_VIEWS;
use crate::progress::Monitor;
use crate::project::Turn;
use crate::warning::{Warning, WarningKind, list_names};

/// The most files that are read. Every pair is previewed, so time grows with the square.
const MAX_PHOTOGRAPHS: usize = 1000;

/// A folder's files with these endings are meant as images, and so are reported if they cannot be read.
const EXTENSIONS: [&str; 11] =
    ["jpg", "jpeg", "jpe", "jfif", "png", "heic", "heif", "avif", "webp", "tif", "tiff"];

/// Cameras and skipped files that a message lists.
const LISTED: usize = 8;

pub(super) struct Photograph {
    pub path: PathBuf,
    /// Its path from the folder that holds all the photographs.
    pub name: String,
    /// The turn from the stored pixels to the sensor's frame.
    pub turn: Option<Turn>,
}

/// The photographs of one camera at one zoom.
pub(super) struct Group {
    camera: String,
    pub size: [u32; 2],
    pub photographs: Vec<Photograph>,
}

/// Files that cannot be used, each with its reason.
#[derive(Default)]
pub(super) struct Skipped(Vec<String>);

impl Skipped {
    pub fn push(&mut self, name: &str, why: &Unreadable) {
        self.0.push(format!("{name:?} was skipped: {why}"));
    }

    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.0.iter().map(|message| Warning::new(WarningKind::Input, format!("{message}.")))
    }

    /// The error for too few photographs, which names these files.
    pub fn too_few(&self, usable: usize) -> Error {
        let skipped: String =
            self.0.iter().take(LISTED).map(|line| format!("\n  {line}")).collect();
        Error::invalid(format!(
            "calibration needs at least three photographs, and {usable} can be read{skipped}"
        ))
        .help("give a folder with three or more JPEG or PNG files from one camera, or the files")
    }
}

/// The groups, the largest first.
pub(super) fn sort(
    paths: &[&Path],
    skipped: &mut Skipped,
    monitor: &mut Monitor,
) -> Result<Vec<Group>> {
    let files = files(paths)?;
    let mut headers = Vec::new();
    for (done, (path, name)) in files.iter().zip(names(&files)).enumerate() {
        monitor.report("reading headers", done, files.len())?;
        match decode::header(path) {
            Ok(header) => headers.push((path.clone(), name, header)),
            Err(why) => skipped.push(&name, &why),
        }
    }
    let stored: BTreeSet<_> = headers.iter().map(|(.., h)| (h.camera.clone(), h.size)).collect();
    let mut groups: BTreeMap<_, Vec<Photograph>> = BTreeMap::new();
    for (path, name, Header { size: [width, height], camera, turn }) in headers {
        // Sensors are wide. A tall file that is to be shown wide was turned by an editor.
        let has_wide_peers = width < height && stored.contains(&(camera.clone(), [height, width]));
        let turn = turn.filter(|_| has_wide_peers);
        let size = if turn.is_some() { [height, width] } else { [width, height] };
        groups.entry((camera, size)).or_default().push(Photograph { path, name, turn });
    }
    let group = |((camera, size), photographs)| Group { camera, size, photographs };
    let mut groups: Vec<Group> = groups.into_iter().map(group).collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.photographs.len()));
    Ok(groups)
}

/// The group with the `wanted` number, from one, or else the largest, and a warning if there was a
/// choice.
pub(super) fn choose(
    mut groups: Vec<Group>,
    wanted: Option<u32>,
    skipped: &Skipped,
) -> Result<(Group, Option<Warning>)> {
    let (count, total) = (groups.len(), groups.iter().map(|group| group.photographs.len()).sum());
    if total < MIN_VIEWS {
        return Err(skipped.too_few(total));
    }
    let describe = |(number, group): (u32, &Group)| {
        let camera = if group.camera.is_empty() { "no EXIF data" } else { &group.camera };
        let ([width, height], photographs) = (group.size, &group.photographs);
        let names = list_names(photographs.iter().map(|photograph| &photograph.name));
        format!("{number}: {camera}, {width}x{height} ({names})")
    };
    let listing = (1..).zip(&groups).take(LISTED).map(describe).collect::<Vec<_>>().join("; ");
    let number = wanted.unwrap_or(1) as usize;
    let refuse = |why: String| Error::invalid(why).help(format!("the cameras are {listing}"));
    if !(1..=count).contains(&number) {
        return Err(refuse(format!("the photographs have no camera {number}")));
    }
    let chosen = groups.swap_remove(number - 1);
    if chosen.photographs.len() < MIN_VIEWS {
        return Err(refuse(format!(
            "camera {number} took only {} of the {total} photographs, and calibration needs three \
             from one camera, at one zoom and size",
            chosen.photographs.len()
        )));
    }
    let is_turned = |other: &Group| {
        other.camera == chosen.camera && other.size == [chosen.size[1], chosen.size[0]]
    };
    let (kind, note) = if groups.iter().any(is_turned) {
        (WarningKind::MovedImages, " Some images were turned with no record of which way.")
    } else {
        (WarningKind::Input, "")
    };
    let message = format!(
        "the photographs come from {count} cameras, zooms or sizes, and only camera {number} is \
         calibrated. They are {listing}.{note} Choose another with --camera."
    );
    Ok((chosen, (count > 1 && wanted.is_none()).then(|| Warning::new(kind, message))))
}

/// The files that are named, and the images directly in the folders that are, each once.
fn files(paths: &[&Path]) -> Result<Vec<PathBuf>> {
    let is_image = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default();
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let is_named_so = EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        !is_hidden && path.is_file() && (is_named_so || decode::has_image_content(path))
    };
    let mut files = BTreeSet::new();
    for &path in paths {
        let failed = |cause| Error::io("read", path, cause);
        let absolute = std::path::absolute(path).map_err(failed)?;
        if path.metadata().map_err(failed)?.is_dir() {
            let entries = absolute.read_dir().map_err(failed)?.map(|entry| Ok(entry?.path()));
            let entries: Vec<PathBuf> = entries.collect::<std::io::Result<_>>().map_err(failed)?;
            files.extend(entries.into_iter().filter(is_image));
        } else {
            files.insert(absolute);
        }
    }
    if files.len() > MAX_PHOTOGRAPHS {
        let count = files.len();
        let message = format!("{count} photographs are more than the limit of {MAX_PHOTOGRAPHS}");
        return Err(Error::invalid(message).help("a few dozen from different places are enough"));
    }
    Ok(files.into_iter().collect())
}

/// Each file's path from the deepest folder that holds them all, as COLMAP names images.
fn names(files: &[PathBuf]) -> impl Iterator<Item = String> {
    let mut folders = files.first().into_iter().flat_map(|first| first.ancestors().skip(1));
    let root = folders.find(|folder| files.iter().all(|file| file.starts_with(folder)));
    files.iter().map(move |file| {
        let relative = root.and_then(|root| file.strip_prefix(root).ok()).unwrap_or(file);
        relative.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
    })
}
