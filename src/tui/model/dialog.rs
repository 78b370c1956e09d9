//! What can stand in front of a screen.

use super::{Cursor, Form};
use crate::report::{Line, Panel};
use crate::runs::Field;
use crate::tui::job::Job;

#[derive(Debug)]
pub(in crate::tui) enum Dialog {
    Form(Box<Form>),
    /// The filter of the list behind is being typed.
    Filter,
    Menu(Menu),
    /// A text to read. With a job it is a question, and the answer yes starts the job.
    Text {
        panel: Box<Panel>,
        scroll: usize,
        job: Option<Box<Job>>,
    },
}

impl Dialog {
    pub fn text(panel: Panel, job: Option<Job>) -> Self {
        Self::Text { panel: panel.into(), scroll: 0, job: job.map(Box::new) }
    }
}

#[derive(Debug)]
pub(in crate::tui) struct Menu {
    pub title: &'static str,
    /// The headings, and then a line for each pick.
    pub lines: Vec<Line>,
    pub picks: Vec<Pick>,
    pub cursor: Cursor,
}

#[derive(Debug)]
pub(in crate::tui) enum Pick {
    Sort(Field),
    /// A family of the open run, to be finished as a run of its own.
    Family(u32),
}
