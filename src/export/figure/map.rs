//! A study's map, in colour.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, VPos};

use super::style::{self, INK, LABEL_ROOM, LABEL_SIZE, Shares, colour, fitted, font, text_width};
use super::{Area, Drawn};
use crate::report::number;
use crate::report::plot::{ShadedMap, Tick};

const KEY_HEIGHT: u32 = 50;
const NUMBER_SIZE: u32 = 23;

/// The colour at a share of the map's range: pale for the least value and dark for the greatest.
fn shade(share: f64) -> RGBColor {
    let mix = |pale: f64, dark: f64| (pale + share.clamp(0.0, 1.0) * (dark - pale)) as u8;
    RGBColor(mix(232.0, 8.0), mix(242.0, 70.0), mix(250.0, 140.0))
}

pub(super) fn draw<B: DrawingBackend<ErrorType: 'static>>(
    map: &ShadedMap,
    area: &Area<B>,
) -> Drawn {
    let (key, area) = area.split_vertically(KEY_HEIGHT);
    let [least, most] = map.limits().unwrap_or_default();
    draw_key(map, &key)?;

    let (size, counts) = (area.dim_in_pixel(), map.labels.each_ref().map(Vec::len));
    let labels = |k: usize| map.labels[k].iter().map(|label| fitted(label, LABEL_SIZE, 240));
    let widest = |k| labels(k).map(|label| text_width(&label, LABEL_SIZE)).max().unwrap_or(0);
    let left = LABEL_ROOM.max(widest(1) + 60);
    let ticks = |k: usize, most: u32| {
        let middle = |index: usize| (index as f64 + 0.5) / counts[k] as f64;
        let tick = |(index, label)| Tick { at: [middle(index), 1.0 - middle(index)][k], label };
        Shares(
            labels(k)
                .enumerate()
                .step_by(counts[k].div_ceil(most.max(1) as usize))
                .map(tick)
                .collect(),
        )
    };
    let ticks = [ticks(0, size.0.saturating_sub(left) / (widest(0) + 24)), ticks(1, size.1 / 44)];
    let inside = style::axes(&area, ticks, [&map.names[0], &map.names[1]], left)?;

    let size = <[u32; 2]>::from(inside.dim_in_pixel());
    let cell = [0, 1].map(|k| size[k] / counts[k] as u32);
    let characters = (cell[0].saturating_sub(6) / text_width("0", NUMBER_SIZE).max(1)) as usize;
    let decimals = map.decimals(characters).filter(|_| cell[1] >= NUMBER_SIZE);
    let corner = |at: [usize; 2]| {
        <(i32, i32)>::from([0, 1].map(|k| (at[k] * size[k] as usize / counts[k]) as i32))
    };
    let bounds = |at: [usize; 2]| [corner(at), corner(at.map(|index| index + 1))];
    for at in (0..counts[1]).flat_map(|row| (0..counts[0]).map(move |column| [column, row])) {
        let ([from, to], cell) = (bounds(at), map.cell(at));
        let share =
            cell.value().map(|value| (value - least) / (most - least).max(f64::MIN_POSITIVE));
        inside.draw(&Rectangle::new([from, to], share.map_or(WHITE, shade).filled()))?;
        let text = match (cell.sign(), cell.value().zip(decimals)) {
            (Some((sign, _, tone)), _) => (sign.to_string(), colour(tone)),
            (_, Some((value, decimals))) => {
                (number::fixed(value, decimals), if share > Some(0.55) { WHITE } else { INK })
            }
            _ => continue,
        };
        let middle = ((from.0 + to.0) / 2, (from.1 + to.1) / 2);
        inside.draw_text(
            &text.0,
            &font(NUMBER_SIZE, text.1, HPos::Center, VPos::Center),
            middle,
        )?;
    }
    map.best.iter().try_for_each(|&at| inside.draw(&Rectangle::new(bounds(at), best())))?;
    Ok(())
}

fn best() -> ShapeStyle {
    colour(crate::report::Tone::Series(1)).stroke_width(5)
}

fn draw_key<B: DrawingBackend<ErrorType: 'static>>(map: &ShadedMap, area: &Area<B>) -> Drawn {
    let write = |text: &str, colour, x: i32| {
        let drawn =
            area.draw_text(text, &font(LABEL_SIZE, colour, HPos::Left, VPos::Center), (x, 18));
        drawn.map(|()| x + text_width(text, LABEL_SIZE) as i32 + 12)
    };
    let mut x = 0;
    if let Some([least, most]) = map.limits() {
        x = write(&number::significant(least, 5), INK, x)?;
        for step in 0..=30 {
            area.draw(&Rectangle::new(
                [(x, 6), (x + 8, 30)],
                shade(f64::from(step) / 30.0).filled(),
            ))?;
            x += 7;
        }
        x = write(&number::significant(most, 5), INK, x + 12)? + 24;
        area.draw(&Rectangle::new([(x, 6), (x + 30, 30)], best()))?;
        x = write("best", INK, x + 42)?;
    }
    for (sign, meaning, tone) in map.signs() {
        x = write(meaning, INK, write(&sign.to_string(), colour(tone), x + 24)?)?;
    }
    Ok(())
}
