//! A grid of character cells, each of two by four dots.

use super::frame::clip;
use crate::report::{Glyphs, Line, Tone};

/// The dots of a cell, across and down. They are square in a cell twice as tall as it is wide.
pub(super) const DOTS: [usize; 2] = [2, 4];
/// The bit of a braille pattern for each dot, by row and then column.
const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

#[derive(Clone, Copy, Default)]
struct Cell {
    dots: u8,
    /// A character that is drawn in place of the dots.
    symbol: Option<char>,
    tone: Tone,
}

/// The plotting area. A place is a share of its width and height, from the lower left corner.
pub(super) struct Canvas {
    size: [usize; 2],
    cells: Vec<Cell>,
    /// The cells inked since [`Self::take_trail`], in order.
    trail: Vec<usize>,
}

impl Canvas {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, cells: vec![Cell::default(); size[0] * size[1]], trail: Vec::new() }
    }

    /// The column, and the row from the top, of the cell that holds a place.
    pub fn cell_of(&self, place: [f64; 2]) -> [usize; 2] {
        let dot = self.dot_of(place);
        [0, 1].map(|k| dot[k] / DOTS[k])
    }

    fn dot_of(&self, [x, y]: [f64; 2]) -> [usize; 2] {
        let along = |share: f64, k: usize| {
            let dots = self.size[k] * DOTS[k];
            ((share * dots as f64) as usize).min(dots - 1)
        };
        [along(x, 0), along(1.0 - y, 1)]
    }

    /// Draws as much of a straight line as lies on the canvas.
    pub fn stroke(&mut self, from: [f64; 2], to: [f64; 2], tone: Tone) {
        self.line(from, to, tone, |_| true);
    }

    /// Draws a line on one dot in five. The pattern is fixed to the canvas, so lines that overlap
    /// stay dotted, and it is skew, so no level, upright or diagonal line misses it.
    pub fn dotted(&mut self, from: [f64; 2], to: [f64; 2], tone: Tone) {
        self.line(from, to, tone, |[x, y]| (x + 2 * y) % 5 == 0);
    }

    fn line(
        &mut self,
        from: [f64; 2],
        to: [f64; 2],
        tone: Tone,
        inks: impl Fn([usize; 2]) -> bool,
    ) {
        let Some(ends) = clip(from, to) else { return };
        let [from, to] = ends.map(|end| self.dot_of(end));
        let steps = from[0].abs_diff(to[0]).max(from[1].abs_diff(to[1])).max(1);
        let dot =
            |step| [0, 1].map(|k| (from[k] * (steps - step) + to[k] * step + steps / 2) / steps);
        for [x, y] in (0..=steps).map(dot).filter(|&dot| inks(dot)) {
            let index = y / DOTS[1] * self.size[0] + x / DOTS[0];
            let cell = &mut self.cells[index];
            if cell.dots == 0 || cell.tone != tone {
                self.trail.push(index);
            }
            cell.dots |= BITS[y % DOTS[1]][x % DOTS[0]];
            cell.tone = tone;
        }
    }

    pub fn take_trail(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.trail)
    }

    pub fn stamp_cell(&mut self, index: usize, symbol: char, tone: Tone) {
        self.cells[index] = Cell { symbol: Some(symbol), tone, ..self.cells[index] };
    }

    pub fn stamp(&mut self, place: [f64; 2], symbol: char, tone: Tone) {
        if clip(place, place).is_some() {
            let [column, row] = self.cell_of(place);
            self.stamp_cell(row * self.size[0] + column, symbol, tone);
        }
    }

    /// Tints the cells within an ellipse, and shades those of them that nothing crosses.
    pub fn disc(&mut self, centre: [f64; 2], radii: [f64; 2], tone: Tone) {
        let [columns, rows] = self.size;
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let x = ((index % columns) as f64 + 0.5) / columns as f64;
            let y = 1.0 - ((index / columns) as f64 + 0.5) / rows as f64;
            if ((x - centre[0]) / radii[0]).hypot((y - centre[1]) / radii[1]) <= 1.0 {
                cell.tone = tone;
                cell.symbol = cell.symbol.or((cell.dots == 0).then_some('░'));
            }
        }
    }

    /// An upright line behind whatever is drawn already.
    pub fn rule(&mut self, x: f64) {
        if clip([x, 0.0], [x, 0.0]).is_none() {
            return;
        }
        let [column, _] = self.cell_of([x, 0.0]);
        for cell in self.cells.iter_mut().skip(column).step_by(self.size[0]) {
            if cell.dots == 0 && cell.symbol.is_none() {
                *cell = Cell { dots: 0, symbol: Some('┊'), tone: Tone::Warning };
            }
        }
    }

    pub fn rows(&self, glyphs: Glyphs) -> impl Iterator<Item = Line> {
        self.cells.chunks(self.size[0]).map(move |row| {
            row.iter()
                .map(|cell| match (cell.symbol, cell.dots, glyphs) {
                    (Some(symbol), ..) => (symbol, cell.tone),
                    (None, 0, _) => (' ', Tone::Plain),
                    (None, dots, Glyphs::Unicode) => (braille(dots), cell.tone),
                    (None, dots, Glyphs::Ascii) => (likeness(dots), cell.tone),
                })
                .collect()
        })
    }
}

fn braille(dots: u8) -> char {
    char::from_u32(0x2800 + u32::from(dots)).unwrap_or('#')
}

/// The 7-bit character whose ink lies at about the same heights.
fn likeness(dots: u8) -> char {
    match BITS.map(|[left, right]| dots & (left | right) != 0) {
        _ if dots.count_ones() >= 6 => '#',
        [true, true, true, true] => '|',
        [true, _, false, false] => '\'',
        [false, false, false, true] => '_',
        [false, false, true, true] => '.',
        [false, _, _, false] => '-',
        _ => ':',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(from: [f64; 2], to: [f64; 2], glyphs: Glyphs) -> String {
        let mut canvas = Canvas::new([2, 1]);
        canvas.stroke(from, to, Tone::Plain);
        canvas.rows(glyphs).map(|line| line.to_string()).collect()
    }

    #[test]
    fn a_diagonal_climbs_from_the_lower_left() {
        assert_eq!(drawn([0.0, 0.0], [1.0, 1.0], Glyphs::Unicode), "⡠⠊");
        assert_eq!(drawn([0.0, 0.0], [1.0, 1.0], Glyphs::Ascii), ".'");
    }

    #[test]
    fn a_line_from_far_outside_is_clipped_and_one_that_misses_leaves_nothing() {
        assert_eq!(drawn([-1e6, 0.0], [1e6, 0.0], Glyphs::Ascii), "__");
        assert_eq!(drawn([-1.0, 0.5], [0.5, 3.0], Glyphs::Ascii), "  ");
        assert_eq!(drawn([f64::NAN, 0.5], [0.5, 0.5], Glyphs::Ascii), "  ");
    }
}
