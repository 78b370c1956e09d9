//! Progress on standard error: a bar on a terminal, and a line now and then in a log.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::note;
use crate::report::{number, stage_name};
use crate::runs::{State, Status};

const STEPS: u64 = 1000;
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// The bar is cleared when this is dropped.
pub(super) struct Meter {
    bar: ProgressBar,
    last_logged: Mutex<Instant>,
}

impl Meter {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("[{bar:20}] {percent:>3}% {wide_msg}")
            .map_or_else(|_| ProgressStyle::default_bar(), |style| style.progress_chars("=> "));
        let bar = ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, last_logged: Mutex::new(Instant::now()) }
    }

    pub fn show_run(&self, state: &State) {
        let doing = match (state.status, state.stage) {
            (Status::Queued, _) => "waiting for a free core".to_owned(),
            (Status::Running, Some(stage)) => stage_name(stage).to_owned(),
            (status, _) => status.to_string(),
        };
        let parts = [
            Some(doing),
            state.flight_time_s.map(|time| format!("best {} d", number::days(time))),
            state.residual_norm.map(|norm| format!("residual {}", number::scientific(norm))),
        ];
        self.show(state.fraction, parts.into_iter().flatten().collect::<Vec<_>>().join(", "));
    }

    pub fn show_count(&self, done: usize, total: usize, noun: &str) {
        let message = format!("{done} of {} done", number::count(total, noun));
        self.show(done as f64 / total.max(1) as f64, message);
    }

    fn show(&self, fraction: f64, message: String) {
        if !self.bar.is_hidden() {
            self.bar.set_position((fraction * STEPS as f64) as u64);
            self.bar.set_message(message);
        } else if let Ok(mut last) = self.last_logged.lock()
            && last.elapsed() >= LOG_INTERVAL
        {
            *last = Instant::now();
            note(format_args!("{:3.0}% {message}", 100.0 * fraction));
        }
    }
}
