//! What a key can ask for.

use crate::report::End;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    App(App),
    Move(Step),
    Mission(MissionAction),
    Run(RunAction),
    Study(StudyAction),
    Board(BoardAction),
    Edit(Edit),
    /// Completes the name of a mission field.
    Complete,
    /// Takes a dialog's or a filter's text, or answers yes.
    Accept,
    /// Leaves whatever was entered last.
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum App {
    Quit,
    Interrupt,
    Suspend,
    Redraw,
    Help,
    Glyphs,
    Filter,
    Sort,
    Reverse,
    Restore,
    Go(usize),
    Cycle(isize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Rows(isize),
    Pages(isize),
    First,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MissionAction {
    Solve,
    Sweep,
    Front,
    Size,
    Best,
    New,
    Copy,
    Rename,
    Delete,
    Edit,
    Scroll(isize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RunAction {
    Open,
    Mark,
    MarkAll,
    Unmark,
    Fold,
    Compare,
    Import,
    Label,
    Stop,
    Resume,
    /// Resumes, after asking for the threads.
    ResumeWith,
    WarmStart,
    Finish,
    Margin,
    Report,
    Export,
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StudyAction {
    Open,
    New,
    Stop,
    Resume,
    /// Resumes, after asking for the threads.
    ResumeWith,
    Label,
    Report,
    Export,
    Delete,
    Result(isize),
    Field,
    Map,
    /// Moves the selection on a map, by cells across and down.
    Walk([isize; 2]),
    Enlarge,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BoardAction {
    Page(isize),
    Enlarge,
    Zoom(f64),
    Pan([f64; 2]),
    Cursor(f64),
    Window(End),
    Reset,
    Export,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edit {
    Insert(char),
    Left,
    Right,
    Start,
    End,
    Backspace,
    Delete,
    Clear,
}

impl Step {
    /// The place that this step leads to from `place`, in 0 to `last`, with `page` rows to a
    /// screen.
    pub fn taken(self, place: usize, last: usize, page: usize) -> usize {
        let place = place.min(last);
        match self {
            Self::Rows(rows) => place.saturating_add_signed(rows).min(last),
            Self::Pages(pages) => place.saturating_add_signed(pages * page as isize).min(last),
            Self::First => 0,
            Self::Last => last,
        }
    }
}
