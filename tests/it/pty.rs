//! A program in a pseudo-terminal, and the screen that its user would see.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

pub struct Pty {
    /// The end that an SSH server or a terminal emulator would hold; `None` once hung up.
    line: Option<File>,
    pub child: Child,
    pub parser: vt100::Parser,
    /// Every byte written to the terminal.
    pub received: Vec<u8>,
}

impl Pty {
    /// `command` must be `setsid`, whose `--ctty` makes this the program's controlling terminal.
    pub fn spawn(command: &mut Command, columns: u16, rows: u16) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let line = pty::openpt(flags).unwrap();
        pty::unlockpt(&line).unwrap();
        tcsetwinsize(&line, Winsize { ws_col: columns, ws_row: rows, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let far = || pty::ioctl_tiocgptpeer(&line, flags).unwrap();
        command.env("TERM", "xterm-256color").stdin(far()).stdout(far()).stderr(far());
        let parser = vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0);
        let child = command.spawn().unwrap();
        Self { line: Some(line.into()), child, parser, received: Vec::new() }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.line.as_ref().unwrap().write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in what comes within `patience`, and tells whether anything did.
    pub fn listen(&mut self, patience: Duration) -> bool {
        let mut line = self.line.as_ref().unwrap();
        let mut ready = [PollFd::new(line, PollFlags::IN)];
        let _ = poll(&mut ready, Timespec::try_from(patience).ok().as_ref());
        let mut bytes = [0; 16_384];
        let readable = ready[0].revents().contains(PollFlags::IN);
        let count = if readable { line.read(&mut bytes).unwrap_or(0) } else { 0 };
        self.parser.process(&bytes[..count]);
        self.received.extend(&bytes[..count]);
        count > 0
    }

    /// The limit only keeps a broken build from hanging.
    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !self.parser.screen().contents().contains(text) {
            let heard = self.listen(Duration::from_millis(50));
            let hope =
                Instant::now() < deadline && (heard || self.child.try_wait().unwrap().is_none());
            assert!(hope, "no `{text}` in:\n{}", self.parser.screen().contents());
        }
        self
    }

    /// What happens when an SSH connection drops.
    pub fn hang_up(&mut self) {
        self.line = None;
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let status = self.child.try_wait().unwrap();
            while self.line.is_some() && self.listen(Duration::ZERO) {}
            match status {
                Some(status) => return status.code(),
                None => assert!(Instant::now() < deadline, "it did not end"),
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    /// Whether a shell would find the terminal as it left it.
    pub fn is_restored(&self) -> bool {
        let modes = tcgetattr(self.line.as_ref().unwrap()).unwrap().local_modes;
        let screen = self.parser.screen();
        modes.contains(LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG)
            && !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste())
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
