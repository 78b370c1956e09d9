//! Every key of the workbench.

use crossterm::event::KeyCode::{self, *};

use super::Action::{Accept, App, Back, Board, Complete, Edit, Mission, Move, Run, Study};
use super::{Action, Binding, Context as In, Key, Key::Control, Step::*, StudyAction as S};
use super::{App as A, BoardAction as B, Edit as E, MissionAction as M, RunAction as R};
use crate::report::End::{Finish, Start};

const fn c(character: char) -> Key {
    Key::Plain(Char(character))
}

const fn k(code: KeyCode) -> Key {
    Key::Plain(code)
}

/// A binding that the key bar shows too, as its first `count` keys and a `word`.
const fn shown(
    context: In,
    (count, word): (usize, &'static str),
    help: &'static str,
    keys: &'static [(Key, Action)],
) -> Binding {
    Binding { context, keys, bar: Some((count, word)), help }
}

const fn quiet(context: In, help: &'static str, keys: &'static [(Key, Action)]) -> Binding {
    Binding { context, keys, bar: None, help }
}

const ROWS: &[(Key, Action)] = &[
    (k(Up), Move(Rows(-1))),
    (k(Down), Move(Rows(1))),
    (c('k'), Move(Rows(-1))),
    (c('j'), Move(Rows(1))),
];
const PAGES: &[(Key, Action)] = &[
    (k(PageUp), Move(Pages(-1))),
    (k(PageDown), Move(Pages(1))),
    (k(Home), Move(First)),
    (k(End), Move(Last)),
];

#[rustfmt::skip]
pub(super) const TABLE: &[Binding] = &[
    shown(In::Completing, (1, "complete"), "Complete the field's name", &[(k(Tab), Complete)]),
    shown(In::Form, (1, "accept"), "Accept the dialog", &[(k(Enter), Accept)]),
    shown(In::Form, (1, "cancel"), "Close the dialog", &[(k(Esc), Back)]),
    shown(In::Form, (1, "next field"), "Next field", &[(k(Tab), Move(Rows(1)))]),
    quiet(In::Form, "Next or previous field", &[(k(Down), Move(Rows(1))), (k(Up), Move(Rows(-1))), (k(BackTab), Move(Rows(-1)))]),
    shown(In::Filter, (1, "keep"), "Keep the filter", &[(k(Enter), Accept)]),
    shown(In::Filter, (1, "clear"), "Drop the filter", &[(k(Esc), Back)]),
    quiet(In::Filter, "Move through what matches", &[(k(Up), Move(Rows(-1))), (k(Down), Move(Rows(1)))]),
    quiet(In::Typing, "Move in the text, or change a choice",
        &[(k(Left), Edit(E::Left)), (k(Right), Edit(E::Right)), (k(Home), Edit(E::Start)), (k(End), Edit(E::End))]),
    quiet(In::Typing, "Delete a character", &[(k(Backspace), Edit(E::Backspace)), (k(Delete), Edit(E::Delete))]),
    shown(In::Typing, (1, "erase"), "Erase the text", &[(Control('u'), Edit(E::Clear))]),
    shown(In::Question, (1, "yes"), "Yes", &[(c('y'), Accept)]),
    shown(In::Question, (1, "no"), "No", &[(c('n'), Back), (k(Esc), Back), (k(Enter), Back), (c('q'), Back)]),
    shown(In::Menu, (1, "choose"), "Choose", &[(k(Enter), Accept)]),
    shown(In::Menu, (1, "cancel"), "Close the menu", &[(k(Esc), Back), (c('q'), Back)]),
    shown(In::Help, (1, "close"), "Close the help", &[(k(Esc), Back), (c('?'), Back), (c('q'), Back), (k(Enter), Back)]),
    shown(In::Scrolling, (2, "move"), "Move", ROWS),
    quiet(In::Scrolling, "Move further", PAGES),

    shown(In::Mission, (1, "solve"), "Solve the mission", &[(c('s'), Mission(M::Solve)), (k(Enter), Mission(M::Solve))]),
    shown(In::Mission, (1, "study"), "Start a study of it", &[(c('v'), Mission(M::Sweep))]),
    shown(In::Mission, (1, "front"), "Trade its flight time against propellant", &[(c('f'), Mission(M::Front))]),
    shown(In::Mission, (1, "best"), "Open its best run", &[(c('b'), Mission(M::Best))]),
    shown(In::Mission, (1, "edit"), "Edit it in $EDITOR; a bundled one is copied", &[(c('e'), Mission(M::Edit))]),
    shown(In::Mission, (1, "copy"), "Copy it under a new name", &[(c('c'), Mission(M::Copy))]),
    shown(In::SavedMission, (1, "delete"), "Move it to the trash", &[(c('d'), Mission(M::Delete)), (k(Delete), Mission(M::Delete))]),
    shown(In::SavedMission, (1, "rename"), "Rename it", &[(c('r'), Mission(M::Rename))]),
    quiet(In::Mission, "Scroll its details", &[(c('K'), Mission(M::Scroll(-1))), (c('J'), Mission(M::Scroll(1)))]),
    shown(In::Missions, (1, "new"), "Write a new mission from a template", &[(c('n'), Mission(M::New))]),
    shown(In::Missions, (1, "size"), "Size a field, such as the least thrust for a deadline", &[(c('z'), Mission(M::Size))]),

    shown(In::Opening, (1, "open"), "Open the run", &[(k(Enter), Run(R::Open))]),
    shown(In::Folding, (1, "fold/unfold"), "Unfold the group, or fold it", &[(k(Enter), Run(R::Open))]),
    quiet(In::Grouped, "Fold or unfold every group", &[(c('z'), Run(R::Fold))]),
    shown(In::Marking, (1, "mark"), "Mark it; x, r, l, e and d then act on the marks", &[(c(' '), Run(R::Mark))]),
    shown(In::Marking, (1, "compare"), "Compare the marked runs", &[(c('c'), Run(R::Compare))]),
    quiet(In::Marking, "Mark all that match the filter", &[(c('*'), Run(R::MarkAll))]),
    shown(In::Marked, (1, "unmark"), "Drop all marks", &[(c('U'), Run(R::Unmark))]),
    shown(In::Runs, (1, "import"), "Import a JSON or RON solution", &[(c('i'), Run(R::Import))]),
    shown(In::ActiveRun, (1, "stop"), "Stop, keeping the best so far", &[(c('x'), Run(R::Stop))]),
    shown(In::RestingRun, (1, "resume"), "Resume, or extend a finished search", &[(c('r'), Run(R::Resume))]),
    quiet(In::RestingRun, "Resume on a number of threads", &[(c('R'), Run(R::ResumeWith))]),
    shown(In::SolvedRun, (1, "export"), "Export the trajectory, the solution or a figure", &[(c('e'), Run(R::Export))]),
    quiet(In::OneSolvedRun, "Start a new run, warm from this one", &[(c('w'), Run(R::WarmStart))]),
    shown(In::OneSolvedRun, (1, "report"), "Report its budget, eclipses, attitude and contacts", &[(c('t'), Run(R::Report))]),
    shown(In::Plan, (1, "margin"), "Find what an engine outage costs along it", &[(c('m'), Run(R::Margin))]),
    shown(In::Run, (1, "label"), "Label", &[(c('l'), Run(R::Label))]),
    shown(In::Run, (1, "delete"), "Move to the trash", &[(c('d'), Run(R::Delete)), (k(Delete), Run(R::Delete))]),

    shown(In::OpeningStudy, (1, "open"), "Open the study", &[(k(Enter), Study(S::Open))]),
    shown(In::Studies, (1, "new"), "Start a study", &[(c('n'), Study(S::New)), (c('s'), Study(S::New))]),
    shown(In::Points, (1, "result"), "Plot the next or previous result", &[(c('y'), Study(S::Result(1))), (c('Y'), Study(S::Result(-1)))]),
    shown(In::Grid, (1, "field"), "Plot against the next varied field", &[(c('f'), Study(S::Field))]),
    shown(In::Grid, (1, "map"), "Shaded map or curves", &[(c('m'), Study(S::Map))]),
    shown(In::Itineraries, (1, "budget"), "The itinerary's budget, or a plot", &[(c('m'), Study(S::Map))]),
    shown(In::Journey, (1, "report"), "Report its budget, eclipses, attitude and contacts", &[(c('t'), Study(S::Report))]),
    quiet(In::Map, "Move on the map",
        &[(k(Up), Study(S::Walk([0, -1]))), (k(Down), Study(S::Walk([0, 1]))), (k(Left), Study(S::Walk([-1, 0]))), (k(Right), Study(S::Walk([1, 0])))]),
    quiet(In::Map, "Move through the list", &[(c('k'), Move(Rows(-1))), (c('j'), Move(Rows(1)))]),
    shown(In::Points, (1, "enlarge"), "Enlarge the plot, or shrink it", &[(c('p'), Study(S::Enlarge))]),
    shown(In::ActiveStudy, (1, "stop"), "Stop the study", &[(c('x'), Study(S::Stop))]),
    shown(In::RestingStudy, (1, "resume"), "Resume the study", &[(c('r'), Study(S::Resume))]),
    quiet(In::RestingStudy, "Resume it on a number of threads", &[(c('R'), Study(S::ResumeWith))]),
    quiet(In::Study, "Label the study", &[(c('l'), Study(S::Label))]),
    shown(In::Study, (1, "export"), "Export its table or its plot", &[(c('e'), Study(S::Export))]),
    shown(In::Study, (1, "delete"), "Move it and its runs to the trash", &[(c('d'), Study(S::Delete)), (k(Delete), Study(S::Delete))]),

    shown(In::Families, (1, "solve one"), "Solve a candidate exactly, as a run of its own", &[(c('f'), Run(R::Finish))]),
    shown(In::EnlargedPlot, (2, "cursor"), "Move the cursor", &[(k(Left), Board(B::Cursor(-1.0))), (k(Right), Board(B::Cursor(1.0)))]),
    shown(In::Enlarged, (1, "shrink"), "Shrink the panel", &[(k(Esc), Back), (k(Enter), Back)]),
    shown(In::Board, (1, "page"), "Next or previous page",
        &[(k(Tab), Board(B::Page(1))), (k(BackTab), Board(B::Page(-1))), (k(Right), Board(B::Page(1))), (k(Left), Board(B::Page(-1)))]),
    shown(In::Board, (2, "panel"), "Scroll, then go to the next panel", ROWS),
    quiet(In::Board, "A screenful at a time; first, last", PAGES),
    shown(In::Board, (1, "enlarge"), "Enlarge the panel", &[(k(Enter), Board(B::Enlarge))]),
    shown(In::Plot, (2, "zoom"), "Zoom in or out, about the cursor",
        &[(c('+'), Board(B::Zoom(2.0))), (c('-'), Board(B::Zoom(0.5))), (c('='), Board(B::Zoom(2.0)))]),
    shown(In::Plot, (2, "pan"), "Pan left or right", &[(c('H'), Board(B::Pan([-1.0, 0.0]))), (c('L'), Board(B::Pan([1.0, 0.0])))]),
    quiet(In::Path, "Pan a path up or down", &[(c('K'), Board(B::Pan([0.0, 1.0]))), (c('J'), Board(B::Pan([0.0, -1.0])))]),
    shown(In::Plot, (2, "cursor"), "Move the read-out cursor; in long steps",
        &[(c(','), Board(B::Cursor(-1.0))), (c('.'), Board(B::Cursor(1.0))), (c('<'), Board(B::Cursor(-5.0))), (c('>'), Board(B::Cursor(5.0)))]),
    shown(In::Path, (2, "window"), "Start or end a path's time window at the cursor", &[(c('['), Board(B::Window(Start))), (c(']'), Board(B::Window(Finish)))]),
    shown(In::Plot, (1, "export"), "Export this plot as a figure", &[(c('e'), Board(B::Export))]),
    shown(In::Comparison, (1, "export"), "Export a figure of the comparison", &[(c('e'), Board(B::Export))]),
    shown(In::Report, (1, "export"), "Export the report as HTML, or its events", &[(c('e'), Board(B::Export))]),
    shown(In::Plot, (1, "reset"), "Show the whole plot again", &[(c('0'), Board(B::Reset))]),

    quiet(In::List, "Move through the list", ROWS),
    quiet(In::List, "A screenful at a time; first, last", PAGES),
    shown(In::Searchable, (1, "filter"), "Filter: word !word days<40 seed=7 started>2026-01", &[(c('/'), App(A::Filter))]),
    shown(In::Searchable, (1, "sort"), "Choose the order; reverse it", &[(c('o'), App(A::Sort)), (c('O'), App(A::Reverse))]),
    quiet(In::Home, "Next or previous screen",
        &[(k(Tab), App(A::Cycle(1))), (k(BackTab), App(A::Cycle(-1))), (k(Right), App(A::Cycle(1))), (k(Left), App(A::Cycle(-1)))]),
    quiet(In::Home, "Drop the filter, or else the marks", &[(k(Esc), Back)]),
    shown(In::Opened, (1, "back"), "Go back", &[(k(Esc), Back), (k(Backspace), Back)]),
    quiet(In::Screen, "Missions, Runs, Studies", &[(c('1'), App(A::Go(0))), (c('2'), App(A::Go(1))), (c('3'), App(A::Go(2)))]),
    quiet(In::Screen, "Undo the last deletion", &[(c('u'), App(A::Restore))]),
    quiet(In::Screen, "Switch between braille and ASCII", &[(c('a'), App(A::Glyphs))]),
    shown(In::Screen, (1, "help"), "Explain this screen's words and keys", &[(c('?'), App(A::Help)), (k(F(1)), App(A::Help))]),
    shown(In::Screen, (1, "quit"), "Quit; runs carry on", &[(c('q'), App(A::Quit))]),
    quiet(In::Always, "Quit from anywhere; runs carry on", &[(Control('c'), App(A::Interrupt))]),
    quiet(In::Always, "Suspend to the shell", &[(Control('z'), App(A::Suspend))]),
    quiet(In::Always, "Draw the screen afresh", &[(Control('l'), App(A::Redraw))]),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_in_one_context() {
        let all: Vec<_> =
            TABLE.iter().flat_map(|b| b.keys.iter().map(|(key, _)| (b.context, key))).collect();
        for (index, bound) in all.iter().enumerate() {
            assert!(!all[..index].contains(bound), "{bound:?}");
        }
    }

    #[test]
    fn the_manual_names_every_key() {
        let manual = include_str!("../../../docs/workbench.md");
        for name in TABLE.iter().flat_map(|binding| binding.key_names(usize::MAX)) {
            assert!(manual.contains(&format!("`{name}`")), "{name}");
        }
    }
}
