//! Where the user is among the pages of a run or a comparison.

use crate::report::{Content, Page, Panel, Shape, View};
use crate::runs::Item;

/// What a board shows, by id.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::tui) enum Subject {
    Run(String),
    Comparison(Vec<String>),
    /// The report of a run, or of a study that is one itinerary.
    Report(Item),
}

/// The screen of one run, a comparison or a report: pages of panels.
#[derive(Clone, Debug)]
pub(in crate::tui) struct Board {
    pub subject: Subject,
    /// The name of the page shown, since pages come and go while a run is live. `None` until the
    /// user picks one.
    pub page: Option<&'static str>,
    pub focus: usize,
    /// Lines of the focused panel that have been scrolled past.
    pub scroll: usize,
    pub enlarged: bool,
    /// The view that all the curves of a page share, so that they zoom and read out together.
    pub curves: View,
    pub paths: View,
}

impl Board {
    pub fn new(subject: Subject) -> Self {
        let (curves, paths) = Default::default();
        Self { subject, page: None, focus: 0, scroll: 0, enlarged: false, curves, paths }
    }

    pub fn focus_in(&self, page: &Page) -> usize {
        self.focus.min(page.panels.len().saturating_sub(1))
    }

    pub fn focused<'a>(&self, page: &'a Page) -> Option<&'a Panel> {
        page.panels.get(self.focus_in(page))
    }

    pub fn view(&self, panel: &Panel) -> &View {
        match &panel.content {
            Content::Chart(chart) if chart.shape == Shape::Path => &self.paths,
            _ => &self.curves,
        }
    }
}
