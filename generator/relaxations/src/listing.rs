//! What `minsolve relaxations` prints: a setting's classes and their ranking, as text or JSON.

use serde_json::{Value, json};

use super::classes::{Class, Kind};
use super::jacobian::Freedom;
use super::prior::Setting;
use super::results::Tally;
use super::standings::{Coverage, Standings};

/// `shown` are the classes to list; the totals are always those of the whole setting.
pub fn json(standings: &Standings, shown: &[&Class]) -> Value {
    let classes = standings.classes;
    let setting = classes.setting;
    let entry = |class: &&Class| {
        let mut entry = json!({
            "class": class.number,
            "without": class.representative.dropped_labels(),
            "orbit_size": class.orbit_size,
            "minimal": class.family().is_some(),
        });
        match &class.kind {
            Kind::Minimal { family } => entry["family"] = json!(family + 1),
            Kind::Undetermined(freedom) => {
                entry["dimension"] = json!(freedom.dimension);
                entry["undetermined"] = json!(freedom.unknowns);
            }
        }
        if let Some(tally) = standings.of(class) {
            entry["solutions"] = json!(tally.solutions);
            entry["lower_bound"] = json!(!tally.complete);
        }
        entry
    };
    let rank = |(family, tally): (usize, Tally)| {
        let numbers: Vec<usize> = classes.families[family].iter().map(|index| index + 1).collect();
        json!({
            "family": family + 1,
            "solutions": tally.solutions,
            "lower_bound": !tally.complete,
            "classes": numbers,
        })
    };
    json!({
        "prior": setting.prior.to_string(),
        "views": setting.views,
        "points": setting.points,
        "unknowns": setting.unknowns(),
        "equations": setting.equations(),
        "subsets": classes.subsets(),
        "classes": classes.all.len(),
        "minimal_classes": classes.minimal().count(),
        "minimal_subsets": classes.minimal_subsets(),
        "families": classes.families.len(),
        "list": shown.iter().map(entry).collect::<Vec<_>>(),
        "ranking": standings.ranking().into_iter().map(rank).collect::<Vec<_>>(),
        "coverage": standings.coverage(),
        "best": standings.best().map(|(class, _)| entry(&class)),
    })
}

/// The totals, and a line for each class of `shown`.
pub fn table(standings: &Standings, shown: &[&Class]) -> String {
    let width = without_width(standings.classes.setting);
    let mut lines = summary(standings);
    lines.push(format!("class  {:width$}  orbit  verdict", "without"));
    for class in shown {
        let verdict = match (&class.kind, standings.of(class)) {
            (Kind::Minimal { family }, None) => format!("minimal, family {}", family + 1),
            (Kind::Minimal { family }, Some(tally)) => {
                format!("minimal, family {}: {} solutions", family + 1, solutions(tally))
            }
            (Kind::Undetermined(freedom), _) => undetermined(freedom, standings.classes.setting),
        };
        let (number, orbit) = (class.number, class.orbit_size);
        lines.push(format!("{number:5}  {:width$}  {orbit:5}  {verdict}", without(class)));
    }
    lines.join("\n")
}

/// The totals, and a line for each family with a result.
pub fn ranking(standings: &Standings) -> String {
    let classes = standings.classes;
    let width = without_width(classes.setting);
    let mut lines = summary(standings);
    lines.push(format!("     solutions  family  class  {:width$}  classes in family", "without"));
    for (family, tally) in standings.ranking() {
        let class = classes.first_of(family);
        lines.push(format!(
            "{:>14}  {:6}  {:5}  {:width$}  {}",
            solutions(tally),
            family + 1,
            class.number,
            without(class),
            classes.families[family].len()
        ));
    }
    let Coverage { counted, bounded, open } = standings.coverage();
    lines.push(format!(
        "\nminimal classes: {counted} counted, {bounded} bounded below by the best, {open} open"
    ));
    lines.join("\n")
}

fn summary(standings: &Standings) -> Vec<String> {
    let classes = standings.classes;
    let setting @ Setting { prior, views, points } = classes.setting;
    let (unknowns, equations) = (setting.unknowns(), setting.equations());
    vec![
        format!(
            "{prior}: {views} views, {points} points, {unknowns} unknowns, {equations} equations"
        ),
        format!(
            "subsets: {}, classes: {}, minimal classes: {}, families of equal solution count: {}\n",
            classes.subsets(),
            classes.all.len(),
            classes.minimal().count(),
            classes.families.len()
        ),
    ]
}

fn without_width(setting: Setting) -> usize {
    (" 2:12".len() * setting.surplus()).saturating_sub(1).max("without".len())
}

/// The dropped equations of a class's representative.
pub fn without(class: &Class) -> String {
    match class.representative.dropped {
        0 => "nothing".into(),
        _ => class.representative.to_string(),
    }
}

pub fn solutions(tally: Tally) -> String {
    format!("{}{}", if tally.complete { "" } else { "at least " }, tally.solutions)
}

/// What a class leaves free, in words.
pub fn undetermined(freedom: &Freedom, setting: Setting) -> String {
    let mut unknowns = freedom.unknowns.clone();
    let is_depth = |name: &String| name.starts_with('d');
    if unknowns.iter().filter(|name| is_depth(name)).count() == setting.views * setting.points - 1 {
        unknowns.retain(|name| !is_depth(name));
        unknowns.push("all depths".into());
    }
    format!("not minimal: {} undetermined (dimension {})", unknowns.join(", "), freedom.dimension)
}
