//! The event loop.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTSTP};

use super::input::Input;
use super::message::{Effect, Event, Message};
use super::model::{Model, Notice, Screen, Subject};
use super::service::{self, Services};
use super::terminal::{self, Terminal};
use super::update::update;
use super::view::{self, Theme};
use crate::report::Glyphs;
use crate::runs::Workspace;

/// The limit on output while following a run. After a frame, news waits as long as that frame's
/// bytes take at this rate. A key never waits.
const BYTES_PER_S: f64 = 7_000.0;
/// Frames of news are no closer than this, however little they change.
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);

const TICK: Duration = Duration::from_secs(1);

/// The first screen.
pub(crate) enum Start {
    Missions,
    Run(String),
    Study(String),
}

pub(crate) enum Exit {
    Quit,
    /// The workbench was ended by this signal, or by the key or the hang-up that stands for it.
    Signal(i32),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(
        "the workbench needs a terminal (over SSH, use `ssh -t`); without one, run \
         `apolune solve gateway-to-llo`, `apolune runs` or `apolune show latest`, \
         and see `apolune --help`"
    )]
    NoTerminal,
    #[error("cannot use the terminal: {0}")]
    Terminal(#[from] io::Error),
}

/// Opens the workbench, and returns once the terminal has been given back.
pub(crate) fn run(workspace: Workspace, glyphs: Glyphs, start: Start) -> Result<Exit, Error> {
    let dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if dumb || !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err(Error::NoTerminal);
    }
    let (sender, events) = mpsc::channel();
    let mut model = Model::new(workspace.root(), glyphs, terminal::size()?);
    match start {
        Start::Missions => {}
        Start::Run(id) => model.go(Screen::Runs, Screen::board(Subject::Run(id))),
        Start::Study(id) => model.go(Screen::Studies, Screen::study(id)),
    }
    let mut session = Session {
        input: Input::start(&sender)?,
        terminal: Terminal::take()?,
        services: Services::start(workspace, &sender),
        theme: Theme::detect(),
        editing: false,
        model,
        sender,
    };
    let exit = session.serve(&events);
    terminal::restore();
    // A run that was asked for a moment before quitting still starts.
    session.services.finish();
    match exit {
        Err(_) if !io::stdout().is_terminal() => Ok(Exit::Signal(SIGHUP)),
        exit => Ok(exit?),
    }
}

struct Session {
    model: Model,
    theme: Theme,
    terminal: Terminal,
    input: Arc<Input>,
    services: Services,
    sender: Sender<Event>,
    /// Whether the user's editor has the terminal.
    editing: bool,
}

impl Session {
    fn serve(&mut self, events: &Receiver<Event>) -> io::Result<Exit> {
        let mut paid_until = Instant::now();
        let mut due = Some(paid_until);
        let mut tick = None;
        loop {
            let now = Instant::now();
            if tick.take_if(|tick| *tick <= now).is_some() {
                update(&mut self.model, Message::Tick);
                due = due.or(Some(paid_until));
            }
            tick = tick.or_else(|| self.model.is_ticking().then(|| now + TICK));
            let wait =
                due.into_iter().chain(tick).min().filter(|_| !self.editing).map(|it| it - now);
            // Whatever is waiting is handled before a frame, so a held key builds no backlog.
            let event =
                wait.map_or_else(|| events.recv().ok(), |wait| events.recv_timeout(wait).ok());
            let Some(event) = event else {
                if due.is_none_or(|due| due > Instant::now()) {
                    continue;
                }
                let bytes = self.terminal.draw(|frame| {
                    // No event tells of a change of size while suspended.
                    self.model.size = frame.area().as_size();
                    view::draw(&self.model, self.theme, frame);
                })?;
                let cost = Duration::from_secs_f64(bytes as f64 / BYTES_PER_S);
                (paid_until, due) = (Instant::now() + cost.max(SHORTEST_PAUSE), None);
                continue;
            };
            let can_wait = matches!(&event, Event::Message(Message::News(news)) if !news.is_awaited_by(&self.model));
            due = if can_wait { due.or(Some(paid_until)) } else { Some(Instant::now()) };
            if let Some(exit) = self.handle(event)? {
                return Ok(exit);
            }
        }
    }

    fn handle(&mut self, event: Event) -> io::Result<Option<Exit>> {
        let effect = match event {
            Event::Signal(signal) => return Ok(Some(Exit::Signal(signal))),
            Event::Message(message) => update(&mut self.model, message),
            Event::Edited(result) => {
                self.editing = false;
                self.terminal.retake()?;
                self.input.resume();
                self.services.look_now();
                self.model.notice = result.err().map(Notice::Bad);
                None
            }
        };
        self.services.follow(self.model.subject());
        match effect {
            None => {}
            Some(Effect::Quit) => return Ok(Some(Exit::Quit)),
            Some(Effect::Interrupt) => return Ok(Some(Exit::Signal(SIGINT))),
            Some(Effect::Redraw) => self.terminal.retake()?,
            Some(Effect::Suspend) => {
                terminal::restore();
                signal_hook::low_level::raise(SIGTSTP)?;
                self.terminal.retake()?;
            }
            Some(Effect::Announce(_)) if self.editing => {}
            Some(Effect::Announce(words)) => {
                terminal::announce(&mut io::stdout(), &words, self.model.glyphs)?;
            }
            Some(Effect::Edit(path)) => self.edit(path),
            Some(Effect::Job(job)) => self.services.work(*job),
        }
        Ok(None)
    }

    fn edit(&mut self, path: PathBuf) {
        self.editing = true;
        self.input.pause();
        terminal::restore();
        let sender = self.sender.clone();
        std::thread::spawn(move || sender.send(Event::Edited(service::edit(&path))).is_ok());
    }
}
