//! The results file of a survey: one JSON object per line, each with its format version.
//!
//! Lines are only ever appended, each in one write, so runs can share a file and files merge by
//! concatenation. All that a killed run can leave behind is the start of a line, which is skipped.

use std::fs::{self, OpenOptions};
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::prior::Setting;
use super::relaxation::Relaxation;
use minsolve_graph::error::{Error, Place, Result};
use minsolve_spec::files;

const VERSION: u64 = 1;

/// How every record that we write begins. It occurs nowhere else, since JSON escapes quotes in text.
const RECORD_START: &str = "{\"version\"";

/// Counting every class of every prior takes under 1 MB.
const MOST_MEGABYTES: u64 = 64;

/// What monodromy found. Every count is a number of distinct solutions seen, so of two tallies for
/// one problem the greater is the better informed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tally {
    pub solutions: usize,
    /// Whether there is evidence that no solution is missing. Otherwise this is a lower bound.
    pub complete: bool,
}

/// One run of monodromy on one class.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub relaxation: Relaxation,
    pub tally: Tally,
    /// Why the run ended.
    pub evidence: String,
    pub cpu_seconds: f64,
}

#[derive(Serialize, Deserialize)]
struct Line {
    version: u64,
    prior: String,
    views: usize,
    without: String,
    solutions: u32,
    complete: bool,
    evidence: String,
    cpu_seconds: f64,
}

impl Record {
    fn to_line(&self) -> String {
        let line = Line {
            version: VERSION,
            prior: self.relaxation.setting.prior.to_string(),
            views: self.relaxation.setting.views,
            without: self.relaxation.to_string(),
            solutions: u32::try_from(self.tally.solutions).unwrap_or(u32::MAX),
            complete: self.tally.complete,
            evidence: self.evidence.clone(),
            cpu_seconds: self.cpu_seconds,
        };
        serde_json::to_string(&line).expect("numbers and text serialise") + "\n"
    }

    /// `None` for a record that was cut short.
    fn from_line(text: &str) -> Result<Option<Self>> {
        let refuse = |cause: serde_json::Error| {
            let cause = cause.to_string();
            let cause = cause.split(" at line ").next().unwrap_or_default();
            Error::new(format!("this is not a survey result: {cause}"))
                .help("a results file has one record per line, as `--count` writes them")
        };
        let value: serde_json::Value = match serde_json::from_str(text) {
            Ok(value) => value,
            Err(cause) if cause.is_eof() && is_start_of_record(text) => return Ok(None),
            Err(cause) => return Err(refuse(cause)),
        };
        if let Some(version) = value["version"].as_u64().filter(|&version| version != VERSION) {
            return Err(Error::new(format!(
                "this result has format {version}, and this release reads format {VERSION}"
            ))
            .help("use a newer minsolve"));
        }
        let line: Line = serde_json::from_value(value).map_err(refuse)?;
        if line.solutions == 0 || line.cpu_seconds < 0.0 {
            return Err(Error::new("a result has at least one solution, and no negative time"));
        }
        let setting = Setting::new(line.prior.parse()?, line.views)?;
        Ok(Some(Self {
            relaxation: Relaxation::parse(setting, &line.without)?,
            tally: Tally { solutions: line.solutions as usize, complete: line.complete },
            evidence: line.evidence,
            cpu_seconds: line.cpu_seconds,
        }))
    }
}

fn is_start_of_record(text: &str) -> bool {
    text.starts_with(RECORD_START) || RECORD_START.starts_with(text)
}

/// The pieces of a line. There are several when a file was joined to one without a final newline.
fn pieces(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let starts = line.match_indices(RECORD_START).map(|(start, _)| start);
    let cuts: Vec<usize> = [0].into_iter().chain(starts).chain([line.len()]).collect();
    // A crash can leave a file padded with zeros, and joining files leaves their byte-order marks.
    let padding = |c: char| c.is_whitespace() || c == '\0' || c == '\u{feff}';
    (1..cuts.len())
        .map(move |i| (cuts[i - 1], line[cuts[i - 1]..cuts[i]].trim_matches(padding)))
        .filter(|(_, piece)| !piece.is_empty())
}

fn parse(text: &str, file: &str) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    for (index, line) in text.lines().enumerate() {
        for (start, piece) in pieces(line) {
            records.extend(Record::from_line(piece).map_err(|error| {
                error.at(Place {
                    file: file.into(),
                    line: index + 1,
                    column: line[..start].chars().count() + 1,
                    length: piece.chars().count(),
                    text: line.into(),
                })
            })?);
        }
    }
    Ok(records)
}

/// Every whole record of a file.
pub fn read(path: &Path) -> Result<Vec<Record>> {
    parse(&files::read_text(path, MOST_MEGABYTES)?, &path.display().to_string())
}

/// Makes sure that `path` is a results file that can be appended to, and returns its records.
pub fn prepare(path: &Path) -> Result<Vec<Record>> {
    if matches!(fs::metadata(path), Err(cause) if cause.kind() == ErrorKind::NotFound) {
        append(path, &[])?;
    }
    let records = read(path)?;
    let bytes = files::read_bytes(path, MOST_MEGABYTES)?;
    // What an editor saved as UTF-16 or UTF-32 cannot be continued in UTF-8.
    if std::str::from_utf8(&bytes).map_or(true, |text| text.contains("{\0")) {
        let text: String = records.iter().map(Record::to_line).collect();
        files::write_atomically(path, text.as_bytes())?;
    }
    append(path, &[])?;
    Ok(records)
}

/// Adds records, and returns once they are on the disk.
pub fn append(path: &Path, records: &[Record]) -> Result<()> {
    let write = || {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(path)?;
        let mut text: String = records.iter().map(Record::to_line).collect();
        if !text.is_empty() && file.metadata()?.len() > 0 {
            let mut last = [0];
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
            if last != *b"\n" {
                text.insert(0, '\n');
            }
        }
        file.write_all(text.as_bytes())?;
        file.sync_data()
    };
    write().map_err(|cause| Error::io("write", path, cause))
}

/// Adds to `target` the records of `sources` that it lacks, and returns how many that was.
pub fn merge(target: &Path, sources: &[impl AsRef<Path>]) -> Result<usize> {
    let mut new = Vec::new();
    for source in sources {
        new.extend(read(source.as_ref())?);
    }
    let mut known: rustc_hash::FxHashSet<String> =
        prepare(target)?.iter().map(Record::to_line).collect();
    new.retain(|record| known.insert(record.to_line()));
    append(target, &new)?;
    Ok(new.len())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Format 1, as released. Never change it.
    const VERSION_1: &str = concat!(
        r#"{"version":1,"prior":"fguv0","views":3,"without":"2:45 3:45","solutions":2313,"#,
        r#""complete":true,"evidence":"trace test","cpu_seconds":12.5}"#,
        "\n",
        r#"{"version":1,"prior":"11000","views":2,"without":"2:45","solutions":11,"#,
        r#""complete":false,"evidence":"abandoned above 10","cpu_seconds":0.01}"#,
        "\n",
    );

    fn records() -> Vec<Record> {
        parse(VERSION_1, "fixture").unwrap()
    }

    #[test]
    fn version_1_opens_whole() {
        let records = records();
        assert_eq!(records[0].tally, Tally { solutions: 2313, complete: true });
        assert_eq!(records[1].relaxation.setting.points, 5);
        assert_eq!(records.iter().map(Record::to_line).collect::<String>(), VERSION_1);
    }

    #[test]
    fn a_file_cut_at_any_byte_keeps_its_whole_records_and_can_be_continued_or_joined() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.jsonl");
        for cut in 0..VERSION_1.len() {
            let torn = &VERSION_1[..cut];
            let whole = &records()[..torn.matches('}').count()];
            let expected = [whole, &records()].concat();
            assert_eq!(parse(&format!("{torn}{VERSION_1}"), "joined").unwrap(), expected);
            if cut % 16 == 0 {
                fs::write(&path, torn).unwrap();
                assert_eq!(prepare(&path).unwrap(), whole);
                append(&path, &records()).unwrap();
                assert_eq!(read(&path).unwrap(), expected);
            }
        }
    }

    #[test]
    fn merging_adds_each_record_once_even_to_a_file_saved_as_utf16() {
        let folder = tempfile::tempdir().unwrap();
        let [target, source] = ["target", "source"].map(|name| folder.path().join(name));
        let first = format!("\u{feff}{}", records()[0].to_line().replace('\n', "\r\n"));
        let bytes: Vec<u8> = first.encode_utf16().flat_map(u16::to_le_bytes).collect();
        fs::write(&target, bytes).unwrap();
        fs::write(&source, VERSION_1).unwrap();
        assert_eq!(merge(&target, &[&source, &source]).unwrap(), 1);
        assert_eq!(merge(&target, &[&source]).unwrap(), 0);
        assert_eq!(read(&target).unwrap(), records());
    }

    #[test]
    fn other_content_is_refused_with_its_line() {
        for (old, new, cause) in [
            (r#"1,"prior":"11000""#, r#"2,"prior":"11000""#, "format 2"),
            ("11000", "fguvs", "two views cannot"),
            (r#""2:45""#, r#""3:45""#, "not an equation"),
            (":11,", ":-11,", "not a survey result"),
            ("0.01}", "0.01}x", "not a survey result"),
        ] {
            let error = parse(&VERSION_1.replace(old, new), "file").unwrap_err().to_string();
            assert!(error.contains(cause) && error.contains("file:2:1"), "{error}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn damage_to_one_line_is_reported_or_leaves_the_other(at in 0..120_usize, junk in ".{0,8}") {
            let text = format!("{}{junk}{}", &VERSION_1[..at], &VERSION_1[at + 1..]);
            match parse(&text, "file") {
                Ok(found) => prop_assert_eq!(found.last().cloned(), records().pop()),
                Err(error) => prop_assert!(error.to_string().contains("file:1:")),
            }
        }
    }
}
