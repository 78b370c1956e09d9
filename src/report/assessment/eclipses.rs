//! The eclipses, and their seasons.

use super::{Sheet, facts, lasting_from, minutes};
use crate::assessment::{Eclipses, Passage};
use crate::astro::Body;
use crate::report::plot::{Scale, Series};
use crate::report::trajectory::eclipse_marks;
use crate::report::{Column, Panel, number};

pub(super) fn panels(eclipses: &Eclipses, sheet: Sheet) -> Vec<Panel> {
    let Eclipses { passages, seasons } = eclipses;
    if passages.is_empty() {
        return vec![Panel::note("Eclipses", "The flight never enters shadow.")];
    }
    let by = |body: Body| {
        let count = passages.iter().filter(|it| it.body == body).count();
        (count > 0).then(|| format!("{count} by the {body}"))
    };
    let counts = Vec::from_iter(Body::BOTH.into_iter().filter_map(by)).join(" and ");
    let rows = [
        ("Eclipses", Some(format!("{counts}, in {}", number::count(seasons.len(), "season")))),
        ("In shadow", Some(sheet.with_share(eclipses.shadow_s()))),
        ("Longest", eclipses.longest().map(lasting_from)),
    ];
    let lengths =
        passages.iter().map(|it| (it.body, sheet.day(it.span.start), it.span.length_s() / 60.0));
    let marks: Vec<Series> = eclipse_marks(&Vec::from_iter(lengths));
    let plot = sheet.chart("eclipses", "Length of each eclipse (min)", Scale::Level, marks);
    let columns = [
        Column::text("body"),
        Column::text("from UTC"),
        Column::text("to UTC"),
        Column::number("eclipses"),
        Column::number("longest min"),
    ];
    let seasons = sheet.list("Seasons", columns, seasons, |it| {
        let [start, end] = [it.span.start, it.span.end].map(number::minute);
        [it.body.to_string(), start, end, it.count.to_string(), minutes(it.longest_s)]
    });
    [Some(facts("Eclipses", rows)), Some(plot), seasons, each(passages, sheet)]
        .into_iter()
        .flatten()
        .collect()
}

fn each(passages: &[Passage], sheet: Sheet) -> Option<Panel> {
    let columns = [
        Column::text("body"),
        Column::text("start UTC"),
        Column::number("length min"),
        Column::number("umbra min"),
        Column::number("depth"),
    ];
    sheet.list("Each eclipse", columns, passages, |it| {
        let (start, depth) = (number::second(it.span.start), number::percent(it.depth));
        [it.body.to_string(), start, minutes(it.span.length_s()), minutes(it.umbra_s()), depth]
    })
}
