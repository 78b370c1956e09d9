//! Each eclipse with its depth, and the seasons that they come in.

use super::course::{Course, Moment};
use crate::astro::{Body, Window};
use crate::cartesian::Discs;
use crate::parallel;

/// A season ends when a whole revolution passes with no eclipse, so that two are this many apart.
const SEASON_BREAK_REVOLUTIONS: f64 = 1.5;

/// One passage through a body's shadow.
#[derive(Clone, Debug)]
pub(crate) struct Passage {
    pub body: Body,
    /// From the first edge of the penumbra to the last.
    pub span: Window,
    /// When the Sun is wholly hidden.
    pub umbras: Vec<Window>,
    /// The greatest share of the Sun's disc that is hidden.
    pub depth: f64,
}

impl Passage {
    pub fn umbra_s(&self) -> f64 {
        Window::total_s(self.umbras.iter().copied())
    }
}

/// Eclipses by one body, in revolutions that follow one another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Season {
    pub body: Body,
    pub span: Window,
    pub count: usize,
    pub longest_s: f64,
}

/// Both lists are in order of their starts.
#[derive(Clone, Debug)]
pub(crate) struct Eclipses {
    pub passages: Vec<Passage>,
    pub seasons: Vec<Season>,
}

impl Eclipses {
    /// `None` if the course has no Sun.
    pub(super) fn along(course: &Course) -> Option<Self> {
        course.has_sun().then_some(())?;
        let by_body = Body::BOTH.map(|body| passages(course, body));
        let mut seasons = Vec::from_iter(by_body.iter().flat_map(|own| seasons(course, own)));
        let mut passages = by_body.concat();
        passages.sort_by(|a, b| a.span.start.et_s().total_cmp(&b.span.start.et_s()));
        seasons.sort_by(|a, b| a.span.start.et_s().total_cmp(&b.span.start.et_s()));
        Some(Self { passages, seasons })
    }

    /// The spans with any of the Sun hidden. Eclipses by the two bodies may overlap.
    fn dark_spans(&self) -> Vec<Window> {
        Window::merged(self.passages.iter().map(|passage| passage.span).collect())
    }

    pub fn shadow_s(&self) -> f64 {
        Window::total_s(self.dark_spans())
    }

    pub fn longest(&self) -> Option<Window> {
        self.dark_spans().into_iter().max_by(|a, b| a.length_s().total_cmp(&b.length_s()))
    }
}

fn passages(course: &Course, body: Body) -> Vec<Passage> {
    let discs = |at: &Moment| Discs::new(body, &-at.about_km(body), &at.towards_sun_km());
    let overlap_rad = |at: &Moment| -discs(at).edges_rad()[0];
    let passage = |span| {
        let umbras = course.spans(span, |at| discs(at).umbra_depth_rad());
        let deepest = || discs(&course.at(course.greatest(span, overlap_rad).epoch));
        let light = umbras.is_empty().then(deepest).map(|it| it.sunlight(it.phase()).share);
        Passage { body, span, depth: 1.0 - light.unwrap_or(0.0), umbras }
    };
    parallel::map(course.spans(course.span(), overlap_rad), passage)
}

/// The seasons of one body's eclipses.
fn seasons(course: &Course, passages: &[Passage]) -> Vec<Season> {
    let follows = |last: &Passage, next: &Passage| {
        let between = course.knots_within(Window { start: last.span.end, end: next.span.start });
        let ends = between.first().zip(between.last());
        ends.is_none_or(|(from, to)| to.revolutions - from.revolutions < SEASON_BREAK_REVOLUTIONS)
    };
    let season = |all: &[Passage]| Season {
        body: all[0].body,
        span: Window { start: all[0].span.start, end: all[all.len() - 1].span.end },
        count: all.len(),
        longest_s: all.iter().map(|passage| passage.span.length_s()).fold(0.0, f64::max),
    };
    passages.chunk_by(follows).map(season).collect()
}
