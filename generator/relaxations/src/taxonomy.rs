//! The manual's taxonomy page: every prior's classes, the fewest solutions found, and its picture.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::json;

use super::classes::Classes;
use super::prior::Setting;
use super::relaxation::Relaxation;
use super::results::Record;
use super::standings::{Coverage, Standings};
use super::{listing, picture};
use minsolve_graph::error::Result;

/// What a Markdown page says, and the pictures that it shows.
pub struct Taxonomy {
    /// For the page's skeleton.
    pub context: serde_json::Value,
    /// By file name.
    pub pictures: BTreeMap<String, String>,
}

#[derive(Serialize)]
struct Table {
    title: &'static str,
    rows: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    prior: String,
    views: usize,
    points: usize,
    subsets: u64,
    classes: usize,
    minimal: usize,
    families: usize,
    fewest: String,
    class: usize,
    without: String,
    picture: String,
    coverage: Coverage,
    /// Classes that monodromy ran on.
    runs: usize,
    cpu_seconds: String,
    /// Complete counts, fewest first.
    counts: String,
}

impl Taxonomy {
    /// `folder` is that of the pictures, relative to the page.
    pub fn new(records: &[Record], folder: &str) -> Result<Self> {
        let mut pictures = BTreeMap::new();
        let mut tables = Vec::new();
        for (title, views) in [("Three views", 3), ("Two views", 2)] {
            let mut rows = Vec::new();
            for setting in Setting::all(views) {
                rows.push(row(&Standings::new(&Classes::new(setting)?, records), &mut pictures));
            }
            tables.push(Table { title, rows });
        }
        let context = json!({ "folder": folder, "tables": tables });
        Ok(Self { context, pictures })
    }
}

fn row(standings: &Standings, pictures: &mut BTreeMap<String, String>) -> Row {
    let classes = standings.classes;
    let ranking = standings.ranking();
    let class = standings.best().map_or(classes.first_of(0), |(class, _)| class);
    let picture = picture_name(class.representative);
    pictures.insert(picture.clone(), picture::svg(class.representative));
    let complete = ranking.iter().filter(|(_, tally)| tally.complete);
    let counts: Vec<String> = complete.map(|(_, tally)| tally.solutions.to_string()).collect();
    Row {
        prior: classes.setting.prior.to_string(),
        views: classes.setting.views,
        points: classes.setting.points,
        subsets: classes.subsets(),
        classes: classes.all.len(),
        minimal: classes.minimal().count(),
        families: classes.families.len(),
        fewest: standings.of(class).map_or("not counted".into(), listing::solutions),
        class: class.number,
        without: listing::without(class),
        picture,
        coverage: standings.coverage(),
        runs: classes.minimal().filter(|class| standings.own(class).is_some()).count(),
        cpu_seconds: format!("{:.0}", standings.cpu_seconds),
        counts: counts.join(", "),
    }
}

/// Priors whose best classes have the same graph share a picture.
fn picture_name(relaxation: Relaxation) -> String {
    let Setting { views, points, .. } = relaxation.setting;
    let labels = relaxation.dropped_labels().into_iter();
    let dropped: String = labels.map(|label| format!("-{}", label.replace(':', "_"))).collect();
    format!("{views}views-{points}points{dropped}.svg")
}
