//! Turns a chart into lines of text.

use super::canvas::{Canvas, DOTS};
use super::{Chart, Drawing, Frame, Ink, Series, Shape, Tick, View};
use crate::report::{Glyphs, Line, Tone};

/// The rows that the x axis and its labels take.
const FOOT_ROWS: usize = 2;
/// Columns from one letter of a series to its next.
const LETTER_SPACING: usize = 14;
/// The columns left of a path. They are fixed, since its scale, and so its labels, depend on them.
const PATH_MARGIN: usize = 6;

impl Chart {
    /// Draws the chart as at most `height` lines, each at most `width` wide.
    pub fn lines(&self, [width, height]: [usize; 2], view: &View, glyphs: Glyphs) -> Vec<Line> {
        let mut lines = self.legend(width);
        lines.truncate(height / 5);
        let rows = height.saturating_sub(lines.len() + FOOT_ROWS);
        if rows < 2 || width < 20 {
            return vec![Line::from("Too small to plot.").clipped(width)];
        }
        let dots = [(width - PATH_MARGIN - 1) * DOTS[0], rows * DOTS[1]].map(|dots| dots as f64);
        let Some(frame) = self.frame(view, dots, (rows / 3 + 2).min(rows)) else {
            return vec![Line::from("Nothing to plot.")];
        };
        let widest = frame.y_ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0);
        let margin = match self.shape {
            Shape::Path => PATH_MARGIN,
            Shape::Curve => widest.max(self.x.label.len()).clamp(4, width / 2),
        };
        let columns = width - margin - 1;

        let mut canvas = Canvas::new([columns, rows]);
        for (index, series) in self.series.iter().enumerate() {
            trace(series, &frame, &mut canvas);
            let trail = canvas.take_trail();
            if let Ink::Lettered(letter) = series.ink {
                let apart = (trail.len() / (columns / LETTER_SPACING).max(1)).max(LETTER_SPACING);
                let first = apart.min(trail.len()) * (2 * index + 1) / (2 * self.series.len());
                // Seven-bit lines all look alike, so they need their letters more often.
                let apart = if glyphs == Glyphs::Ascii { self.series.len().max(3) } else { apart };
                let first = if glyphs == Glyphs::Ascii { index % apart } else { first };
                for &cell in trail.iter().skip(first).step_by(apart) {
                    canvas.stamp_cell(cell, letter, series.tone);
                }
            }
        }
        if let Some((_, point)) = self.path_cursor(view) {
            canvas.stamp(frame.place(point), '@', Tone::Warning);
        } else if let Some(cursor) = frame.cursor_share(view).filter(|_| self.shape == Shape::Curve)
        {
            canvas.rule(cursor);
        }

        let row_of = |tick: &Tick| canvas.cell_of([0.0, tick.at])[1];
        lines.extend(canvas.rows(glyphs).enumerate().map(|(row, dots)| {
            let tick = frame.y_ticks.iter().find(|tick| row_of(tick) == row);
            let (label, edge) = tick.map_or(("", "│"), |tick| (&tick.label, "┤"));
            Line::from(label).right(margin).and(edge, Tone::Plain).join(dots)
        }));
        let column_of = |at: f64| canvas.cell_of([at, 0.0])[0];
        lines.extend(self.foot(&frame, margin, columns, column_of));
        lines
    }

    fn legend(&self, width: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        for series in self.named_series() {
            let symbol = match series.ink {
                Ink::Line => '─',
                Ink::Faint => '.',
                Ink::Lettered(symbol) | Ink::Points(symbol) | Ink::Disc(symbol, _) => symbol,
            };
            let entry = Line::new(format!("{symbol} "), series.tone).and(&series.name, Tone::Plain);
            match lines.last_mut().filter(|line| line.width() + 2 + entry.width() <= width) {
                Some(line) => *line = std::mem::take(line).join(Line::blank(2)).join(entry),
                None => lines.push(entry.clipped(width)),
            }
        }
        lines
    }

    /// The x axis, with as many ticks as leave room for their labels, and those labels.
    fn foot(
        &self,
        frame: &Frame,
        margin: usize,
        columns: usize,
        column_of: impl Fn(f64) -> usize,
    ) -> [Line; FOOT_ROWS] {
        let width = margin + 1 + columns;
        let spaced = |most: usize| {
            let (mut rule, mut labels) = (vec!['─'; columns], String::new());
            for tick in frame.x_ticks(most) {
                let (column, length) = (column_of(tick.at), tick.label.len());
                let start = (margin + 1 + column).saturating_sub(length / 2);
                let start = start.min(width.checked_sub(length)?);
                if !labels.is_empty() && start < labels.len() + 2 {
                    return None;
                }
                rule[column] = '┬';
                labels = format!("{labels:start$}{}", tick.label);
            }
            Some((rule, labels))
        };
        let (rule, labels) = (1..=columns / 9 + 2)
            .rev()
            .find_map(spaced)
            .unwrap_or_else(|| (vec!['─'; columns], String::new()));
        // The unit sits in the corner, under the upright labels, where it costs no row.
        let corner = Line::new(self.x.label, Tone::Label).right(margin);
        [corner.and("└", Tone::Plain).and(String::from_iter(rule), Tone::Plain), labels.into()]
    }
}

fn trace(series: &Series, frame: &Frame, canvas: &mut Canvas) {
    let tone = series.tone;
    if let Ink::Disc(_, radius) = series.ink {
        series.points().for_each(|at| canvas.disc(frame.place(at), frame.span(radius), tone));
    }
    match series.ink {
        Ink::Line | Ink::Lettered(_) => {
            let Drawing { strokes, bands } = frame.drawing(series, 1.0);
            bands
                .iter()
                .flat_map(|band| &band.0)
                .for_each(|&[low, high]| canvas.dotted(low, high, tone));
            let edges = bands.iter().flat_map(|band| band.outline());
            strokes.into_iter().chain(edges).for_each(|[from, to]| canvas.stroke(from, to, tone));
        }
        Ink::Faint => frame.strokes(series).for_each(|[from, to]| canvas.dotted(from, to, tone)),
        Ink::Points(symbol) | Ink::Disc(symbol, _) => {
            frame.places(series).for_each(|place| canvas.stamp(place, symbol, tone));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use proptest::prelude::*;

    use super::*;
    use crate::report::plot::{Axis, End, Scale};

    fn curve(y: Scale, count: u32, f: impl Fn(f64) -> f64) -> Chart {
        let points = (0..=count).map(|k| f64::from(k) / f64::from(count)).map(|t| (t, f(t)));
        Chart::new(Axis::default(), y, vec![Series::through(points)])
    }

    /// The rows of the canvas alone.
    fn canvas(chart: &Chart, size: [usize; 2], view: &View, glyphs: Glyphs) -> Vec<String> {
        let lines = chart.lines(size, view, glyphs);
        let inside = |line: &Line| Some(line.to_string().split_once(['│', '┤'])?.1.to_owned());
        lines.iter().filter_map(inside).collect()
    }

    #[test]
    fn six_hundred_revolutions_are_drawn_as_their_envelope_and_a_zoom_resolves_them() {
        let mut chart = curve(Scale::Linear, 600 * 24, |t| (1.0 + t) * (600.0 * TAU * t).sin());
        let turns = chart.series[0].x.iter().map(|t| 600.0 * t).collect();
        chart.series[0].revolutions = Some(turns);
        let mut view = View::default();
        let drawn = |view: &View| {
            chart.frame(view, [120.0, 48.0], 4).unwrap().drawing(&chart.series[0], 1.0)
        };
        let [band] = &drawn(&view).bands[..] else { panic!("one band is expected") };
        for &[low, high] in &band.0[1..band.0.len() - 1] {
            let swing = 0.25 * (1.0 + high[0]);
            assert!((high[1] - 0.5 - swing).abs() < 0.01 && (0.5 - low[1] - swing).abs() < 0.01);
        }
        assert!(!canvas(&chart, [60, 12], &view, Glyphs::Unicode).concat().contains('⣿'));
        view.magnify(64.0, Shape::Curve);
        assert!(drawn(&view).bands.is_empty() && drawn(&view).strokes.len() > 200);
    }

    #[test]
    fn a_slow_angle_that_wraps_makes_no_band() {
        let mut chart = curve(Scale::Angle, 600 * 24, |t| 900.0 * t % 360.0);
        let turns = chart.series[0].x.iter().map(|t| 600.0 * t).collect();
        chart.series[0].revolutions = Some(turns);
        let frame = chart.frame(&View::default(), [120.0, 48.0], 4).unwrap();
        assert!(frame.drawing(&chart.series[0], 1.0).bands.is_empty());
    }

    #[test]
    fn a_wrapping_angle_draws_no_stroke_across_the_plot() {
        let chart = curve(Scale::Angle, 400, |t| (10.0 * (5.0 * TAU * t).sin()).rem_euclid(360.0));
        let rows = canvas(&chart, [60, 12], &View::default(), Glyphs::Unicode);
        assert!(!rows[0].trim().is_empty() && !rows[9].trim().is_empty());
        assert_eq!(rows[1..9].concat().trim(), "");
    }

    /// One turn of the unit circle, clockwise from the top.
    fn circle() -> Chart {
        let turn = (0..=100).map(|k| f64::from(k) / 100.0 * TAU);
        let series = vec![Series::through(turn.clone().map(f64::sin_cos)).on_days(turn.collect())];
        Chart { series, shape: Shape::Path, ..Chart::default() }
    }

    #[test]
    fn a_time_window_shows_its_part_of_a_path_and_a_body_is_to_scale() {
        let (mut chart, mut view) = (circle(), View::default());
        chart.series.push(Series::through([(0.0, 0.0)]).styled(
            "",
            Ink::Disc('M', 0.5),
            Tone::Plain,
        ));
        let rows = canvas(&chart, [60, 22], &view, Glyphs::Unicode);
        assert_eq!(rows.iter().filter(|row| row.contains('░')).count(), 10);

        view.cut(End::Start);
        assert_eq!(chart.extent(&view), "days 3.142-6.283");
        let frame = chart.frame(&view, [1.0; 2], 2).unwrap();
        let centre = frame.place([0.0; 2])[0];
        assert_eq!(frame.places(&chart.series[0]).filter(|at| at[0] <= centre + 1e-9).count(), 51);
        assert_eq!(frame.places(&chart.series[0]).count(), 51);
    }

    #[test]
    fn a_circle_is_twice_as_many_cells_wide_as_high() {
        let chart = circle();
        for size in [[100, 22], [47, 60]] {
            let rows = canvas(&chart, size, &View::default(), Glyphs::Ascii);
            let high = rows.iter().filter(|row| !row.trim().is_empty()).count();
            let wide = rows.iter().map(|row| row.trim().len()).max().unwrap();
            assert!(wide.abs_diff(2 * high) <= 2, "{wide} by {high}");
        }
    }

    #[test]
    fn series_that_coincide_still_show_their_letters() {
        let mut chart = curve(Scale::Linear, 9, |t| t);
        chart.series = [('A', 0), ('B', 1)]
            .map(|(c, k)| chart.series[0].clone().styled("", Ink::Lettered(c), Tone::Series(k)))
            .into();
        for glyphs in [Glyphs::Unicode, Glyphs::Ascii] {
            let drawn = canvas(&chart, [60, 12], &View::default(), glyphs).concat();
            assert!(drawn.contains('A') && drawn.contains('B'), "{drawn}");
        }
    }

    #[test]
    fn the_cursor_reads_the_nearest_point() {
        let (chart, mut view) = (curve(Scale::Linear, 4, |t| t * t), View::default());
        assert_eq!(chart.readout(&view), None);
        view.step_cursor(1.0, Shape::Curve);
        view.step_cursor(9.0, Shape::Curve);
        assert_eq!(chart.readout(&view).unwrap().to_string(), "0.75: 0.5625");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(400))]

        #[test]
        fn any_values_at_any_size_fit_and_show_no_nan(
            points in prop::collection::vec((prop::num::f64::ANY, prop::num::f64::ANY), 0..6),
            scales in (0..5usize, 0..4usize), size in (0..90usize, 0..30usize), path: bool,
        ) {
            let all = [Scale::Linear, Scale::Log, Scale::Count, Scale::Angle, Scale::Date];
            let x = Axis::new("days", "", all[scales.0]);
            let mut chart = Chart::new(x, all[scales.1], vec![Series::through(points)]);
            if path {
                (chart.shape, chart.series[0].days) = (Shape::Path, Some(chart.series[0].x.clone()));
            }
            let mut view = View::default();
            view.step_cursor(1.0, chart.shape);
            let lines = chart.lines(size.into(), &view, Glyphs::Unicode);
            prop_assert!(lines.len() <= size.1.max(1));
            prop_assert!(lines.iter().all(|line| line.width() <= size.0));
            for text in lines.iter().chain(&chart.readout(&view)).map(Line::to_string) {
                prop_assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
            }
        }
    }
}
