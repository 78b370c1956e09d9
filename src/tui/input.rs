//! Keys, signals and the loss of the terminal, each watched by a thread that nobody waits for.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use crossterm::event::{self, Event as Typed, KeyEventKind};
use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use super::message::{Event, Message};

/// The longest that [`Input::pause`] waits.
const POLL: Duration = Duration::from_millis(100);
/// How long the workbench has to leave by itself, once it is told to.
const GRACE: Duration = Duration::from_millis(1_500);

#[derive(Default)]
pub(super) struct Input {
    paused: AtomicBool,
    reading: Mutex<()>,
}

impl Input {
    pub fn start(events: &Sender<Event>) -> io::Result<Arc<Self>> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
        let input = Arc::new(Self::default());
        let (shared, sender) = (Arc::clone(&input), events.clone());
        thread::spawn(move || {
            // A terminal's Ctrl-C is meant for the editor while that has it.
            let ours = |signal: &i32| {
                matches!(*signal, SIGHUP | SIGTERM) || !shared.paused.load(Ordering::SeqCst)
            };
            if let Some(signal) = signals.forever().find(ours) {
                leave(&sender, signal);
            }
        });
        let sender = events.clone();
        thread::spawn(move || {
            if wait_for_hang_up() {
                leave(&sender, SIGHUP);
            }
        });
        let (shared, sender) = (Arc::clone(&input), events.clone());
        thread::spawn(move || {
            if shared.read(&sender).is_err() {
                leave(&sender, SIGHUP);
            }
        });
        Ok(input)
    }

    /// Leaves the keyboard to another program.
    pub fn pause(&self) {
        self.paused.store(true, Ordering::SeqCst);
        drop(self.reading.lock());
    }

    pub fn resume(&self) {
        self.paused.store(false, Ordering::SeqCst);
    }

    fn read(&self, events: &Sender<Event>) -> io::Result<()> {
        loop {
            let reading = self.reading.lock();
            if self.paused.load(Ordering::SeqCst) {
                drop(reading);
                thread::sleep(POLL / 5);
                continue;
            }
            let message = match event::poll(POLL)?.then(event::read).transpose()? {
                Some(Typed::Key(key)) if key.kind != KeyEventKind::Release => Message::Key(key),
                Some(Typed::Paste(text)) => Message::Paste(text),
                Some(Typed::Resize(width, height)) => Message::Resized(width, height),
                _ => continue,
            };
            if events.send(message.into()).is_err() {
                return Ok(());
            }
        }
    }
}

/// Blocks until the terminal hangs up. This must be polled: no SIGHUP comes to a process that the
/// shell has disowned, and crossterm reports no end of input.
fn wait_for_hang_up() -> bool {
    let stdout = io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
    watched[0].revents().contains(PollFlags::HUP)
}

/// Asks the workbench to end, and ends it if it is stuck on a terminal that takes no output.
fn leave(events: &Sender<Event>, signal: i32) {
    let _ = events.send(Event::Signal(signal));
    thread::sleep(GRACE);
    let _ = crossterm::terminal::disable_raw_mode();
    signal_hook::low_level::exit(128 + signal);
}
