//! Keys. Dispatch, the key bar and the help all read one table.

mod action;
mod table;

use crossterm::event::KeyCode::{self, *};
use crossterm::event::{KeyEvent, KeyModifiers};

pub(super) use action::{
    Action, App, BoardAction, Edit, MissionAction, RunAction, Step, StudyAction,
};

use crate::report::{Column, Line, Table, Tone};

/// What is in front of the user. Several hold at once, and the first to bind a key takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    /// The name of a mission field is half typed.
    Completing,
    Form,
    Typing,
    Filter,
    Question,
    Menu,
    Help,
    Scrolling,
    Missions,
    Mission,
    SavedMission,
    Runs,
    /// Runs are marked, or else one is selected or open.
    Run,
    ActiveRun,
    RestingRun,
    SolvedRun,
    OneSolvedRun,
    /// One run is acted on, and its answer can be flown.
    Plan,
    /// Runs are listed, and one can be opened.
    Opening,
    Folding,
    Grouped,
    Marking,
    Marked,
    Studies,
    OpeningStudy,
    /// A study is selected or open.
    Study,
    ActiveStudy,
    RestingStudy,
    Points,
    /// A study of two fields or more is open.
    Grid,
    /// A study whose points are the transfers of itineraries.
    Itineraries,
    /// A study of one itinerary is selected or open, and its first transfer is solved.
    Journey,
    Report,
    Map,
    Enlarged,
    EnlargedPlot,
    Plot,
    Path,
    Comparison,
    Families,
    Board,
    List,
    Searchable,
    /// One of the three lists that the digits lead to.
    Home,
    /// A screen opened from another.
    Opened,
    Screen,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Plain(KeyCode),
    Control(char),
}

impl Key {
    pub fn of(event: KeyEvent) -> Option<Self> {
        match event.code {
            // Some terminals send these for Backspace and Enter.
            Char('h') if event.modifiers == KeyModifiers::CONTROL => Some(Self::Plain(Backspace)),
            Char('j') if event.modifiers == KeyModifiers::CONTROL => Some(Self::Plain(Enter)),
            Char(c) if event.modifiers == KeyModifiers::CONTROL => Some(Self::Control(c)),
            Null => None,
            code => Some(Self::Plain(code)),
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Control(c) => format!("Ctrl-{}", c.to_ascii_uppercase()),
            Self::Plain(Char(' ')) => "Space".to_owned(),
            Self::Plain(Char(c)) => c.to_string(),
            Self::Plain(F(number)) => format!("F{number}"),
            Self::Plain(BackTab) => "Shift-Tab".to_owned(),
            Self::Plain(PageUp) => "PgUp".to_owned(),
            Self::Plain(PageDown) => "PgDn".to_owned(),
            Self::Plain(code) => format!("{code:?}"),
        }
    }
}

/// Keys that do one thing, or one thing in several directions.
pub(super) struct Binding {
    pub context: Context,
    pub keys: &'static [(Key, Action)],
    /// How many of the keys the bar names, and its word for them.
    pub bar: Option<(usize, &'static str)>,
    pub help: &'static str,
}

impl Binding {
    pub fn key_names(&self, most: usize) -> Vec<String> {
        self.keys.iter().take(most).map(|(key, _)| key.name()).collect()
    }
}

/// The bindings of these contexts, in their order, less any whose first key an earlier one has.
pub(super) fn bindings(contexts: &[Context]) -> Vec<&'static Binding> {
    let mut found: Vec<&Binding> = Vec::new();
    for context in contexts {
        for binding in table::TABLE.iter().filter(|b| b.context == *context) {
            let taken = |other: &&Binding| other.keys.iter().any(|key| key.0 == binding.keys[0].0);
            if !found.iter().any(taken) {
                found.push(binding);
            }
        }
    }
    found
}

/// Every key that works in these contexts, and what it does.
pub(super) fn help(contexts: &[Context]) -> Table {
    let mut table = Table::new([Column::text("key"), Column::text("does").cut_to(10)]);
    for binding in bindings(&[contexts, &[Context::Always]].concat()) {
        let holds =
            |(key, bound): &&(Key, Action)| action(contexts, *key).is_none_or(|it| it == *bound);
        let names: Vec<_> = binding.keys.iter().filter(holds).map(|(key, _)| key.name()).collect();
        table.row([Line::new(names.join(" "), Tone::Strong), binding.help.into()]);
    }
    table
}

pub(super) fn action(contexts: &[Context], key: Key) -> Option<Action> {
    let bound = bindings(contexts).into_iter().flat_map(|b| b.keys).find(|bound| bound.0 == key);
    match (bound, key) {
        (Some(&(_, action)), _) => Some(action),
        (None, Key::Plain(Char(c))) if contexts.contains(&Context::Typing) => {
            Some(Action::Edit(Edit::Insert(c)))
        }
        _ => None,
    }
}
