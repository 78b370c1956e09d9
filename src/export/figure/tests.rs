use std::f64::consts::TAU;

use super::*;
use crate::report::Shape;
use crate::report::plot::{Axis, Cell, Scale, Series, ShadedMap};

fn svg_text(figure: &Figure) -> String {
    String::from_utf8(picture(figure, Format::Svg).unwrap()).unwrap()
}

fn of(panel: Panel) -> Figure {
    Figure { panels: vec![panel], ..Figure::default() }
}

#[test]
fn a_spiral_of_two_thousand_revolutions_makes_a_small_file() {
    let turns = || (0..2_000 * 64).map(|step| f64::from(step) / 64.0);
    let spiral = turns()
        .map(|turn| ((400.0 + turn) * (TAU * turn).cos(), (400.0 + turn) * (TAU * turn).sin()));
    let path =
        Chart { shape: Shape::Path, series: vec![Series::through(spiral)], ..Chart::default() };
    let wave = Series::through(turns().map(|turn| (turn, turn * (TAU * turn).sin())));
    let wave = Panel::chart("", "", Chart::new(Axis::default(), Scale::Linear, vec![wave]));
    let figure = Figure {
        leads: vec![Panel::chart("", "", path)],
        panels: vec![wave; 6],
        ..Figure::default()
    };
    let bytes = svg_text(&figure).len();
    assert!((100_000..2_000_000).contains(&bytes), "{bytes}");
}

#[test]
fn a_users_text_stays_text() {
    const HOSTILE: &str = "</text><script>&\x1b\u{ffff}";
    let labels = [vec![HOSTILE.to_owned()], vec!["1".to_owned()]];
    let names = [HOSTILE; 2].map(String::from);
    let map = ShadedMap { names, labels, cells: vec![Cell::Failed], best: None, selected: None };
    let series = Series { name: HOSTILE.into(), ..Series::through([(0.0, f64::NAN), (1.0, 1.0)]) };
    let chart = Chart::new(Axis::default(), Scale::Log, vec![series]);
    for content in [Content::Map(map), Content::Chart(chart)] {
        let (title, caption) = (HOSTILE.into(), HOSTILE.into());
        let text = svg_text(&Figure { title, caption, ..of(Panel::new(HOSTILE, content)) });
        assert!(text.matches("&lt;script&gt;&amp;??").count() >= 4, "{text}");
        assert!(["<script", "\x1b", "\u{ffff}", "NaN"].iter().all(|bad| !text.contains(bad)));
    }
}

#[test]
fn a_png_has_its_curve_and_its_title() {
    let level =
        Chart::new(Axis::default(), Scale::Linear, vec![Series::through([(0.0, 1.0), (1.0, 1.0)])]);
    let figure = Figure { title: "Title".into(), ..of(Panel::chart("", "", level)) };
    let page = tiny_skia::Pixmap::decode_png(&picture(&figure, Format::Png).unwrap()).unwrap();
    assert_eq!((page.width(), page.height()), SIZE);
    let count = |RGBColor(r, g, b)| {
        page.pixels().iter().filter(|it| (it.red(), it.green(), it.blue()) == (r, g, b)).count()
    };
    assert!(count(style::colour(crate::report::Tone::Series(0))) > 2_000);
    assert!(count(INK) > 200);
}
