//! What a key can ask for.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    App(App),
    Move(Step),
    Mission(MissionAction),
    Run(RunAction),
    Study(StudyAction),
    Board(BoardAction),
    Edit(Edit),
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
    Best,
    New,
    Duplicate,
    Edit,
    Scroll(isize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RunAction {
    Open,
    Mark,
    Unmark,
    Compare,
    Sort,
    Reverse,
    Import,
    Label,
    Stop,
    Resume,
    WarmStart,
    Export,
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StudyAction {
    Open,
    New,
    Stop,
    Resume,
    Export,
    Delete,
    Result(isize),
    Field,
    Map,
    Enlarge,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BoardAction {
    Page(isize),
    Enlarge,
    Zoom(f64),
    Pan([f64; 2]),
    Cursor(f64),
    Reset,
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
    /// Where it leads from `place`, among 0 to `last`, with `page` rows to a screenful.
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
