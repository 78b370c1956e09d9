//! Progress on standard error: one line that ticks on a terminal, and a line now and then in a log.

use std::fmt::Write;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use super::note;
use crate::parallel::lock;
use crate::report::{self, number};
use crate::runs::State;

const TICK: Duration = Duration::from_millis(250);
const LOG_INTERVAL: Duration = Duration::from_secs(5);

enum Reading {
    Run(Box<State>),
    /// How many of something are done.
    Count(String),
}

impl Reading {
    /// Worded anew at each tick, so that the clock runs on while the solver is silent.
    fn text(&self, elapsed: Duration) -> String {
        match self {
            Self::Run(state) => report::standing(state)[0].to_string(),
            Self::Count(text) => {
                format!("running {}, {text}", number::clock(elapsed.as_secs_f64()))
            }
        }
    }
}

/// The line is cleared when this is dropped.
pub(super) struct Meter {
    line: ProgressBar,
    reading: Arc<Mutex<Option<Reading>>>,
    last_logged: Mutex<Instant>,
}

impl Meter {
    pub fn new() -> Self {
        let reading = Arc::new(Mutex::new(None::<Reading>));
        let shared = Arc::clone(&reading);
        let text = move |bar: &ProgressState, out: &mut dyn Write| {
            if let Ok(Some(reading)) = shared.lock().as_deref() {
                // What does not fit is left off by whole clauses, so that no number is cut.
                let columns = crossterm::terminal::size().map_or(80, |size| usize::from(size.0));
                let mut text = reading.text(bar.elapsed());
                while let Some(last) = text.rfind(';').filter(|_| text.len() >= columns) {
                    text.truncate(last);
                }
                let _ = out.write_str(&text);
            }
        };
        let style = ProgressStyle::with_template("{reading}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let line = ProgressBar::no_length()
            .with_style(style.with_key("reading", text))
            .with_finish(ProgressFinish::AndClear);
        if !line.is_hidden() {
            line.enable_steady_tick(TICK);
        }
        Self { line, reading, last_logged: Mutex::new(Instant::now()) }
    }

    pub fn show_run(&self, state: &State) {
        self.show(Reading::Run(state.clone().into()));
    }

    pub fn show_count(&self, done: usize, total: usize, noun: &str) {
        self.show(Reading::Count(format!("{done} of {} done", number::count(total, noun))));
    }

    fn show(&self, reading: Reading) {
        if !self.line.is_hidden() {
            *lock(&self.reading) = Some(reading);
        } else if let Ok(mut last) = self.last_logged.lock()
            && last.elapsed() >= LOG_INTERVAL
        {
            *last = Instant::now();
            note(reading.text(self.line.elapsed()));
        }
    }
}
