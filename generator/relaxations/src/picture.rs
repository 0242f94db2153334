//! Draws a relaxation's coloured graph as SVG: points on a circle, one line for each pair.

use super::prior::Setting;
use super::relaxation::{Equation, Relaxation, pairs};

const WIDTH: f64 = 240.0;
const RADIUS: f64 = 90.0;
const CENTRE_Y: f64 = 112.0;
/// Where the legend's first row is, and the distance between rows.
const LEGEND_Y: f64 = 236.0;
const LEGEND_STEP: f64 = 18.0;

/// Legend and stroke, at the sum of 1 for view 2 and 2 for view 3. Blue and orange are from the
/// Okabe-Ito palette, which colour-blind readers can tell apart.
const COLOURS: [(&str, &str); 4] = [
    ("dropped", r##"stroke="#aaa" stroke-width="1.5" stroke-dasharray="2 5""##),
    ("views 1, 2", r##"stroke="#0072b2" stroke-width="4""##),
    ("views 1, 3", r##"stroke="#e69f00" stroke-width="4""##),
    ("both", r##"stroke="#333" stroke-width="2""##),
];

pub fn svg(relaxation: Relaxation) -> String {
    let Setting { views, points, .. } = relaxation.setting;
    let colours = &COLOURS[..1 << (views - 1)];
    let height = LEGEND_Y + LEGEND_STEP * (colours.len() / 2) as f64;
    let at = |point: usize| {
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * point as f64 / points as f64);
        (WIDTH / 2.0 + RADIUS * sin, CENTRE_Y - RADIUS * cos)
    };
    let line = |(x1, y1): (f64, f64), (x2, y2): (f64, f64), stroke: &str| {
        format!(r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" {stroke}/>"#)
    };
    let without = match relaxation.dropped {
        0 => "all equations".into(),
        _ => format!("without {relaxation}"),
    };
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="14" stroke-linecap="round">"#
        ),
        format!("<title>{views} views, {points} points, {without}</title>"),
        r#"<rect width="100%" height="100%" rx="8" fill="white"/>"#.into(),
    ];
    let colour = |&(p, q): &(usize, usize)| -> usize {
        let kept = (1..views).filter(|&view| relaxation.keeps(Equation { view, p, q }));
        kept.map(|view| 1 << (view - 1)).sum()
    };
    for (index, (_, stroke)) in colours.iter().enumerate() {
        let edges = pairs(points).filter(|pair| colour(pair) == index);
        lines.extend(edges.map(|(p, q)| line(at(p), at(q), stroke)));
    }
    for point in 0..points {
        let ((x, y), label) = (at(point), point + 1);
        lines.push(format!(
            r##"<circle cx="{x:.1}" cy="{y:.1}" r="13" fill="white" stroke="#333" stroke-width="1.5"/>"##
        ));
        let baseline = y + 5.0;
        lines.push(format!(
            r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="middle">{label}</text>"#
        ));
    }
    for (place, (legend, stroke)) in colours.iter().cycle().skip(1).take(colours.len()).enumerate()
    {
        let x = 12.0 + (WIDTH / 2.0 - 6.0) * (place % 2) as f64;
        let y = LEGEND_Y + LEGEND_STEP * (place / 2) as f64;
        lines.push(line((x, y), (x + 22.0, y), stroke));
        lines.push(format!(r#"<text x="{}" y="{}">{legend}</text>"#, x + 30.0, y + 5.0));
    }
    lines.join("\n") + "\n</svg>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pair_is_drawn_once_in_its_colour() {
        let setting = Setting::new("fg000".parse().unwrap(), 3).unwrap();
        let picture = svg(Relaxation::parse(setting, "2:45 3:45 3:35 3:12").unwrap());
        // Each stroke is in the legend too.
        assert_eq!(COLOURS.map(|(_, stroke)| picture.matches(stroke).count() - 1), [1, 2, 0, 7]);
    }
}
