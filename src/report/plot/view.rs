//! Which part of a plot is shown. It is held in shares, so that several plots can follow one view.

use super::scale::Range;

const DEEPEST_ZOOM: f64 = 16_384.0;
/// Steps of the cursor across the part shown.
const CURSOR_STEPS: f64 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub(super) zoom: f64,
    /// The view's offset from the middle of the plot, in shares of the whole.
    pub(super) offset: [f64; 2],
    /// The cursor's place, as a share of the x axis or of a path's time.
    pub(super) cursor: Option<f64>,
    /// The shares of a path's time that are shown.
    window: Range,
}

const WHOLE: Range = Range { low: 0.0, high: 1.0 };

/// An end of a path's time window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Start,
    Finish,
}

impl Default for View {
    fn default() -> Self {
        Self { zoom: 1.0, offset: [0.0; 2], cursor: None, window: WHOLE }
    }
}

/// What a plot's two axes are to each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    /// y against x. The view moves along x, and y fits what is shown.
    #[default]
    Curve,
    /// Two lengths at true aspect. The view closes in on the cursor, or else on the origin.
    Path,
}

impl View {
    pub(super) fn window(&self) -> Option<Range> {
        Some(self.window).filter(|window| *window != WHOLE)
    }

    /// Moves one end of a path's time window to the cursor, and the cursor to the new middle.
    pub fn cut(&mut self, end: End) {
        let at = self.cursor.unwrap_or(self.window.at(0.5));
        let window = match end {
            End::Start => Range { low: at, ..self.window },
            End::Finish => Range { high: at, ..self.window },
        };
        if window.length() * DEEPEST_ZOOM >= 1.0 {
            *self = Self { window, cursor: Some(window.at(0.5)), ..Self::default() };
        }
    }

    pub fn magnify(&mut self, factor: f64, shape: Shape) {
        self.zoom = (self.zoom * factor).clamp(1.0, DEEPEST_ZOOM);
        if let (Shape::Curve, Some(cursor)) = (shape, self.cursor) {
            self.offset[0] = cursor - 0.5;
        }
        self.confine(shape);
    }

    /// Moves by a quarter of what is shown for each unit of `by`, right and up.
    pub fn pan(&mut self, by: [f64; 2], shape: Shape) {
        self.offset = [0, 1].map(|k| self.offset[k] + by[k] / (4.0 * self.zoom));
        self.confine(shape);
        if shape == Shape::Curve {
            let shown = self.shown();
            self.cursor = self.cursor.map(|cursor| cursor.clamp(shown.low, shown.high));
        }
    }

    /// Moves the cursor, which first appears in the middle. The view follows it past an edge.
    pub fn step_cursor(&mut self, steps: f64, shape: Shape) {
        let (within, window) =
            (if shape == Shape::Curve { self.shown() } else { self.window }, self.window);
        let step = steps * window.length() / (CURSOR_STEPS * self.zoom);
        let moved = |cursor: f64| (cursor + step).clamp(window.low, window.high);
        let cursor = self.cursor.map_or(within.at(0.5), moved);
        self.cursor = Some(cursor);
        if shape == Shape::Curve {
            let shown = self.shown();
            self.offset[0] += cursor - cursor.clamp(shown.low, shown.high);
        }
    }

    /// The shares of a curve's x axis that are shown.
    pub(super) fn shown(&self) -> Range {
        Range::about(0.5 + self.offset[0], 1.0 / self.zoom)
    }

    fn confine(&mut self, shape: Shape) {
        let reach = match shape {
            Shape::Curve => [0.5 - 0.5 / self.zoom, 0.0],
            Shape::Path => [1.0 - 1.0 / self.zoom; 2],
        };
        self.offset = [0, 1].map(|k| self.offset[k].clamp(-reach[k], reach[k]));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(128))]

        #[test]
        fn a_curve_stays_in_view_with_its_cursor(moves in prop::collection::vec((0..3, -30..30i32), 0..60)) {
            let mut view = View::default();
            for (kind, amount) in moves {
                match kind {
                    0 => view.magnify(if amount > -9 { 2.0 } else { 0.5 }, Shape::Curve),
                    1 => view.pan([amount.into(), 0.0], Shape::Curve),
                    _ => view.step_cursor(amount.into(), Shape::Curve),
                }
                let shown = view.shown();
                prop_assert!(shown.low > -1e-12 && shown.high < 1.0 + 1e-12);
                prop_assert!(view.cursor.is_none_or(|cursor| shown.holds(cursor)));
            }
        }
    }
}
