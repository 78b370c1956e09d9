//! Leaves out the strokes of a line that would change nothing on the page.
//!
//! A spiral of thousands of revolutions has a hundred thousand strokes, most of them over ink that is
//! there already. What is kept grows with the area inked, and not with their number.

pub(super) type Pixel = (i32, i32);

/// A new polyline takes as many bytes of an SVG as this many points.
const POINTS_PER_BREAK: usize = 10;
/// Rounding to pixels would make a smooth curve ragged if its points were closer than this.
const SHORTEST_STROKE: i32 = 3;
/// Lines are at least this wide, so ink is reckoned in squares of this many pixels a side.
const SQUARE_PX: i32 = 2;

/// The strokes that add ink to an area of this `size`, joined end to end where they meet.
pub(super) fn polylines(
    strokes: impl Iterator<Item = [Pixel; 2]>,
    size: [u32; 2],
) -> Vec<Vec<Pixel>> {
    let mut page = Page::new(size);
    let mut lines = Vec::new();
    for run in joined(strokes) {
        // The points of this run from `first` on are kept, up to `last` at least.
        let (mut first, mut last) = (0, 0);
        for end in 1..run.len() {
            if page.ink(run[end - 1], run[end]) {
                if end - last > POINTS_PER_BREAK {
                    lines.push(run[first..=last].to_vec());
                    first = end - 1;
                }
                last = end;
            }
        }
        lines.push(run[first..=last].to_vec());
    }
    lines.retain(|line| line.len() > 1);
    lines
}

/// Each unbroken run of strokes, less the points that are too close to the one before.
fn joined(strokes: impl Iterator<Item = [Pixel; 2]>) -> Vec<Vec<Pixel>> {
    let mut runs: Vec<Vec<Pixel>> = Vec::new();
    for [from, to] in strokes {
        match runs.last_mut().filter(|run| run.last() == Some(&from)) {
            Some(run) => {
                let before = run[run.len() - 2];
                if (from.0 - before.0).abs().max((from.1 - before.1).abs()) < SHORTEST_STROKE {
                    run.pop();
                }
                run.push(to);
            }
            None => runs.push(vec![from, to]),
        }
    }
    runs
}

struct Page {
    width: usize,
    inked: Vec<bool>,
}

impl Page {
    fn new(size: [u32; 2]) -> Self {
        let [width, height] = size.map(|pixels| pixels.div_ceil(SQUARE_PX as u32) as usize);
        Self { width, inked: vec![false; width * height] }
    }

    /// Marks the squares under a stroke, and returns whether any of them was blank.
    fn ink(&mut self, from: Pixel, to: Pixel) -> bool {
        let [from, to] = [from, to].map(|(x, y)| (x / SQUARE_PX, y / SQUARE_PX));
        let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).max(1);
        let mut is_new = false;
        for step in 0..=steps {
            let along = |from: i32, to: i32| {
                ((from * (steps - step) + to * step + steps / 2) / steps) as usize
            };
            if let Some(pixel) =
                self.inked.get_mut(along(from.1, to.1) * self.width + along(from.0, to.0))
            {
                is_new |= !std::mem::replace(pixel, true);
            }
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn thinning_loses_no_ink(points in prop::collection::vec((0..4i32, 0..4i32), 2..400)) {
            let points: Vec<_> = points.iter().map(|(x, y)| (x * SHORTEST_STROKE, y * SHORTEST_STROKE)).collect();
            let inked = |lines: &[Vec<Pixel>]| {
                let mut page = Page::new([12, 12]);
                lines.iter().flat_map(|line| line.windows(2)).for_each(|it| _ = page.ink(it[0], it[1]));
                page.inked
            };
            let thinned = polylines(points.windows(2).map(|it| [it[0], it[1]]), [12, 12]);
            prop_assert_eq!(inked(&thinned), inked(&[points]));
        }
    }
}
