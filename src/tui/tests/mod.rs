//! The workbench driven by keys, with no terminal, no threads and no disk.

mod behaviour;
mod fixtures;
mod screens;

use std::path::Path;
use std::sync::LazyLock;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Size;

use super::message::{Effect, Message, News};
use super::model::{MissionFile, Model, Subject};
use super::update::update;
use super::view::{self, Theme};
use crate::report::{self, Glyphs, LoadedRun};
use crate::runs::{Listing, Run, Status, StudyTable, Unreadable};

static MISSIONS: LazyLock<Vec<MissionFile>> = LazyLock::new(fixtures::missions);
static RUNS: LazyLock<Vec<LoadedRun>> = LazyLock::new(fixtures::runs);
static REPORT: LazyLock<Vec<report::Page>> = LazyLock::new(fixtures::report);
static STUDIES: LazyLock<Vec<StudyTable>> = LazyLock::new(|| {
    let run = &RUNS[0].run;
    vec![
        fixtures::study(
            "s1a2b3",
            &["spacecraft.thrust_n=5,6,7,8", "to.inclination_deg=0,30,60"],
            run,
        ),
        fixtures::study("s4c5d6", &["window=2025-06-01..2025-08-30:10d"], run),
    ]
});

/// Five seeds of one batch, the last of which did not converge.
fn seeds() -> Vec<Run> {
    let seed = |seed: u64| {
        let mut run = RUNS[seed as usize % 2].run.clone();
        (run.id, run.label) = (format!("f0000{seed}"), None);
        (run.record.seed, run.record.seeds) = (seed, Some("fa11ed".into()));
        run.record.overrides = vec!["to.inclination_deg=62.5".into()];
        run.record.created_unix_s = RUNS[0].run.record.created_unix_s + 60.0;
        run.state.status = if seed == 5 { Status::Unconverged } else { Status::Converged };
        run
    };
    (1..=5).map(seed).collect()
}

fn listing() -> Listing {
    let mut listing = Listing::default();
    listing.runs = RUNS.iter().map(|loaded| loaded.run.clone()).collect();
    listing.unreadable =
        vec![Unreadable { id: "e00000".into(), cause: "state.json is corrupt".into() }];
    listing
}

struct Workbench {
    model: Model,
}

impl Workbench {
    fn empty(width: u16, height: u16) -> Self {
        let model = Model::new(Path::new("/space"), Glyphs::Unicode, Size::new(width, height));
        let mut workbench = Self { model };
        workbench.tell(News::Missions(MISSIONS.clone()));
        workbench.tell(News::Runs(Ok(Listing::default())));
        workbench.tell(News::Settings);
        workbench.tell(News::Studies(Ok(Default::default())));
        workbench
    }

    fn new(width: u16, height: u16) -> Self {
        let mut workbench = Self::empty(width, height);
        workbench.tell(News::Runs(Ok(listing())));
        workbench.tell(News::Studies(Ok((STUDIES.clone(), Vec::new()))));
        workbench
    }

    fn with(mut self, more: Vec<Run>) -> Self {
        let mut listing = listing();
        listing.runs.extend(more);
        self.tell(News::Runs(Ok(listing)));
        self
    }

    fn tell(&mut self, news: News) -> Option<Effect> {
        self.send(Message::News(news))
    }

    /// Stands in for the reader too.
    fn send(&mut self, message: Message) -> Option<Effect> {
        let effect = update(&mut self.model, message);
        if let (Some(subject), None) = (self.model.subject(), self.model.pages()) {
            let find = |id: &String| RUNS.iter().find(|loaded| loaded.run.id == *id).unwrap();
            let pages = match &subject {
                Subject::Run(id) => report::run_pages(find(id)),
                Subject::Report(_) => REPORT.clone(),
                Subject::Comparison(ids) => {
                    report::comparison_pages(&ids.iter().map(find).collect::<Vec<_>>())
                }
            };
            update(&mut self.model, Message::News(News::Pages(subject, Ok(pages))));
        }
        effect
    }

    /// Types each character, and gives the effect of the last.
    fn press(&mut self, keys: &str) -> Option<Effect> {
        let code = |key| match key {
            '\n' => KeyCode::Enter,
            '\t' => KeyCode::Tab,
            '⎋' => KeyCode::Esc,
            '⌫' => KeyCode::Backspace,
            '←' => KeyCode::Left,
            '→' => KeyCode::Right,
            '↑' => KeyCode::Up,
            '↓' => KeyCode::Down,
            '⇞' => KeyCode::Home,
            '⇟' => KeyCode::PageDown,
            key => KeyCode::Char(key),
        };
        keys.chars().fold(None, |_, key| self.send(Message::Key(KeyEvent::from(code(key)))))
    }

    fn after(mut self, keys: &str) -> Self {
        self.press(keys);
        self
    }

    fn buffer(&self, theme: Theme) -> Buffer {
        let Size { width, height } = self.model.size;
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| view::draw(&self.model, theme, frame)).unwrap().buffer.clone()
    }

    fn screen(&self) -> String {
        view::text(&self.model)
    }
}
