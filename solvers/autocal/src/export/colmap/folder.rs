//! Whether a folder's model is still as it was written here, and so may be replaced.
//!
//! A comment at the end of `cameras.txt` has a hash of each file. COLMAP passes over it, and changes some files when it refines the model.

use std::path::Path;

use twox_hash::XxHash64;

const TABLES: [&str; 5] = ["cameras", "rigs", "frames", "images", "points3D"];
const SEALED: &str = "cameras.txt";
const SEAL: &str = "# written by autocal:";

/// Adds that comment.
pub fn seal(files: &mut [(String, Vec<u8>)]) {
    let hashes: String = files.iter().map(|(_, bytes)| format!(" {}", hash(bytes))).collect();
    for (_, bytes) in files.iter_mut().filter(|file| file.0 == SEALED) {
        bytes.extend(format!("{SEAL}{hashes}\n").bytes());
    }
}

/// The name of a file of a model in `directory` that was written or changed by something else.
pub fn foreign_file(directory: &Path) -> Option<String> {
    let cameras = std::fs::read_to_string(directory.join(SEALED)).unwrap_or_default();
    let (own_text, hashes) = cameras.split_once(SEAL).unwrap_or_default();
    let is_untouched = |name: &str| match name {
        SEALED => hashes.contains(&hash(own_text.as_bytes())) && hashes.trim().lines().count() == 1,
        _ => std::fs::read(directory.join(name)).is_ok_and(|bytes| hashes.contains(&hash(&bytes))),
    };
    let mut names =
        TABLES.iter().flat_map(|table| [format!("{table}.bin"), format!("{table}.txt")]);
    names.find(|name| directory.join(name).exists() && !is_untouched(name))
}

fn hash(bytes: &[u8]) -> String {
    format!("{:016x}", XxHash64::oneshot(0, bytes))
}
