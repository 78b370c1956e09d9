//! Takes the terminal over, and gives it back whatever happens.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::cursor::Show;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::style::Print;
use crossterm::terminal::{
    self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen, SetTitle,
};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Size;
use rustix::termios::{tcgetwinsize, tcsetwinsize};

use crate::report::Glyphs;

/// The escapes that save and restore the window's title. A terminal without them ignores them.
const PUSH_TITLE: Print<&str> = Print("\x1b[22;0t");
const POP_TITLE: Print<&str> = Print("\x1b[23;0t");

/// Whether the workbench has the terminal. It is a static so that the panic hook can read it.
static TAKEN: AtomicBool = AtomicBool::new(false);

/// The terminal in raw mode, on its alternate screen, until this is dropped.
pub(super) struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<Output>>,
    written: Rc<Cell<usize>>,
}

impl Terminal {
    pub fn take() -> io::Result<Self> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
            // Whichever thread it was, the workbench cannot go on without it.
            std::process::exit(101);
        }));
        let written = Rc::new(Cell::new(0));
        let output = Output { frame: Vec::new(), written: Rc::clone(&written) };
        let screen = ratatui::Terminal::new(CrosstermBackend::new(output))?;
        let mut terminal = Self { screen, written };
        terminal.retake()?;
        Ok(terminal)
    }

    /// Starts again from a blank screen, after another program has had it.
    pub fn retake(&mut self) -> io::Result<()> {
        if !TAKEN.swap(true, Ordering::SeqCst) {
            terminal::enable_raw_mode()?;
            crossterm::execute!(
                io::stdout(),
                PUSH_TITLE,
                EnterAlternateScreen,
                EnableBracketedPaste
            )?;
        }
        // ratatui's `clear` is avoided, since it waits for the terminal to report its cursor.
        self.screen.swap_buffers();
        crossterm::execute!(io::stdout(), Clear(ClearType::All))
    }

    /// Sends what differs from the last frame, and returns the number of bytes sent.
    pub fn draw(&mut self, view: impl FnOnce(&mut Frame)) -> io::Result<usize> {
        self.screen.draw(view)?;
        Ok(self.written.take())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Sets the title and rings the bell, for a user who is in another window.
pub(crate) fn announce(terminal: &mut impl Write, words: &str, glyphs: Glyphs) -> io::Result<()> {
    let title = glyphs.fold(&crate::text::safe(&format!("apolune: {words}")));
    crossterm::execute!(terminal, SetTitle(title), Print('\x07'))
}

/// The terminal's size. A serial line or a bare pseudo-terminal has none, and is given 80x24.
pub(super) fn size() -> io::Result<Size> {
    let mut size = tcgetwinsize(io::stdout())?;
    if size.ws_col == 0 || size.ws_row == 0 {
        (size.ws_col, size.ws_row) = (80, 24);
        tcsetwinsize(io::stdout(), size)?;
    }
    Ok(Size::new(size.ws_col, size.ws_row))
}

/// Gives the terminal back. Errors are ignored, since they mean that the terminal is gone.
pub(super) fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = crossterm::execute!(
            io::stdout(),
            DisableBracketedPaste,
            POP_TITLE,
            LeaveAlternateScreen,
            Show
        );
    }
}

/// Sends a frame in one write, so that it crosses a network in one piece.
struct Output {
    frame: Vec<u8>,
    written: Rc<Cell<usize>>,
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.frame.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let frame = std::mem::take(&mut self.frame);
        // ratatui shows the cursor as it is dropped, and panics if it cannot even report a failure.
        if !TAKEN.load(Ordering::SeqCst) {
            return Ok(());
        }
        self.written.set(self.written.get() + frame.len());
        let mut stdout = io::stdout().lock();
        stdout.write_all(&frame)?;
        stdout.flush()
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::io::Read;
    use std::process::Command;

    use rustix::pty::{self, OpenptFlags};
    use rustix::termios::{LocalModes, tcgetattr};

    /// The test runs itself again in a pseudo-terminal, since the panic ends the process.
    #[test]
    fn a_panic_on_any_thread_gives_the_terminal_back_before_it_is_reported() {
        const INSIDE: &str = "APOLUNE_TEST_INSIDE_TERMINAL";
        if std::env::var_os(INSIDE).is_some() {
            let _terminal = super::Terminal::take().unwrap();
            std::thread::spawn(|| panic!("on purpose")).join().unwrap();
        }
        let near = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&near).and_then(|()| pty::unlockpt(&near)).unwrap();
        let name = pty::ptsname(&near, Vec::new()).unwrap().into_string().unwrap();
        let far = || File::options().read(true).write(true).open(&name).unwrap();
        let status = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "--nocapture", std::thread::current().name().unwrap()])
            .envs([(INSIDE, "1"), ("RUST_BACKTRACE", "0")])
            .stdin(far())
            .stdout(far())
            .stderr(far())
            .status();
        assert_eq!(status.unwrap().code(), Some(101));
        assert!(tcgetattr(&near).unwrap().local_modes.contains(LocalModes::ICANON));
        // One read may bring only a part, and the end of a terminal comes as an error.
        let mut shown = Vec::new();
        let _ = File::from(near).read_to_end(&mut shown);
        let shown = String::from_utf8_lossy(&shown);
        let (_, after_leaving) = shown.split_once("\x1b[?1049l").unwrap();
        assert!(after_leaving.contains("on purpose"), "{shown}");
    }
}
