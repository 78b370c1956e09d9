//! A backend for plotters that draws with tiny-skia. Plotters' own has no smooth wide lines, and its
//! built-in font has no side bearings.

use std::cell::RefCell;
use std::convert::Infallible;
use std::error::Error;

use ab_glyph::{Font, ScaleFont, point};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};
use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, PremultipliedColorU8, Stroke,
    Transform,
};

use super::Drawn;
use super::style::{text_width, typeface};

/// The most points stroked in one call. The time to fill an outline grows with the square of the
/// edges that cross a row.
const POINTS_AT_ONCE: usize = 32;

type Done = Result<(), DrawingErrorKind<Infallible>>;

pub(super) struct Raster<'a>(&'a RefCell<Pixmap>);

/// The PNG of what `draw` draws, which must cover the page.
pub(super) fn png(
    (width, height): (u32, u32),
    draw: impl FnOnce(Raster) -> Drawn,
) -> Result<Vec<u8>, Box<dyn Error>> {
    let pixmap = RefCell::new(Pixmap::new(width, height).ok_or("the page is empty")?);
    draw(Raster(&pixmap))?;
    Ok(pixmap.into_inner().encode_png()?)
}

fn path(points: &[BackendCoord]) -> PathBuilder {
    let mut path = PathBuilder::new();
    for (index, &(x, y)) in points.iter().enumerate() {
        let step = if index == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
        step(&mut path, x as f32, y as f32);
    }
    path
}

impl Raster<'_> {
    fn paint(&self, path: Option<Path>, style: &impl BackendStyle, fill: bool) -> Done {
        let BackendColor { alpha, rgb: (r, g, b) } = style.color();
        let Some(path) = path.filter(|_| alpha > 0.0) else { return Ok(()) };
        let (mut paint, mut page) = (Paint::default(), self.0.borrow_mut());
        paint.set_color_rgba8(r, g, b, (255.0 * alpha) as u8);
        if fill {
            page.fill_path(&path, &paint, FillRule::Winding, Transform::identity(), None);
        } else {
            let (width, line_cap, line_join) =
                (style.stroke_width() as f32, LineCap::Round, LineJoin::Round);
            let stroke = Stroke { width, line_cap, line_join, ..Stroke::default() };
            page.stroke_path(&path, &paint, &stroke, Transform::identity(), None);
        }
        Ok(())
    }

    /// Blends a colour into one pixel. The page is opaque, so premultiplying changes nothing.
    fn blend(&self, (x, y): BackendCoord, BackendColor { alpha, rgb }: BackendColor) -> Option<()> {
        let mut page = self.0.borrow_mut();
        let (x, y, width) =
            (usize::try_from(x).ok()?, usize::try_from(y).ok()?, page.width() as usize);
        let pixel = page.pixels_mut().get_mut(y * width + x).filter(|_| x < width)?;
        let mix = |old: u8, new: u8| {
            (f64::from(old) + alpha * (f64::from(new) - f64::from(old))).round() as u8
        };
        let [r, g, b] = [(pixel.red(), rgb.0), (pixel.green(), rgb.1), (pixel.blue(), rgb.2)]
            .map(|(old, new)| mix(old, new));
        *pixel = PremultipliedColorU8::from_rgba(r, g, b, u8::MAX)?;
        Some(())
    }
}

impl DrawingBackend for Raster<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        let page = self.0.borrow();
        (page.width(), page.height())
    }

    fn ensure_prepared(&mut self) -> Done {
        Ok(())
    }

    fn present(&mut self) -> Done {
        Ok(())
    }

    fn draw_pixel(&mut self, at: BackendCoord, colour: BackendColor) -> Done {
        self.blend(at, colour);
        Ok(())
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Done {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        a: BackendCoord,
        b: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Done {
        self.paint(path(&[a, (b.0, a.1), b, (a.0, b.1), a]).finish(), style, fill)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Done {
        let points = Vec::from_iter(points);
        (0..points.len()).step_by(POINTS_AT_ONCE).try_for_each(|first| {
            let part = &points[first..points.len().min(first + POINTS_AT_ONCE + 1)];
            self.paint(path(part).finish(), style, false)
        })
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Done {
        self.paint(PathBuilder::from_circle(x as f32, y as f32, radius as f32), style, fill)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Done {
        self.paint(path(&Vec::from_iter(corners)).finish(), style, true)
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (left, top): BackendCoord,
    ) -> Done {
        let Some(font) = typeface(style.size()) else { return Ok(()) };
        let (width, colour) = (text_width(text, style.size() as u32) as f32, style.color());
        let mut x = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        // The baselines match those of plotters' SVG backend.
        let baseline = match style.anchor().v_pos {
            VPos::Top => 0.82 * font.ascent(),
            VPos::Center => 0.3 * font.ascent(),
            VPos::Bottom => -0.3 * font.ascent(),
        };
        for id in text.chars().map(|c| font.glyph_id(c)) {
            let glyph = id.with_scale_and_position(font.scale(), point(x, baseline.round()));
            x += font.h_advance(id);
            let Some(outline) = font.font().outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                let (x, y) = style
                    .transform()
                    .transform(corner.x as i32 + x as i32, corner.y as i32 + y as i32);
                let alpha = colour.alpha * f64::from(cover.min(1.0));
                self.blend((left + x, top + y), BackendColor { alpha, ..colour });
            });
        }
        Ok(())
    }
}
