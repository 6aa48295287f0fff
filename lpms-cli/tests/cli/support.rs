//! Running the binary, and reading what it prints.

use std::fs;
use std::io::{BufReader, Read};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// Five samples of a level sensor, with one missing before the last.
const RECORDING: &str = "\
SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g), QuatW, QuatX, QuatY, QuatZ
7, 0.00, 0, 0, -1, 0.8, 0, 0, -0.6
7, 0.01, 0, 0, -1, 0.8, 0, 0, -0.6
7, 0.02, 0, 0, -1, 0.8, 0, 0, -0.6
7, 0.03, 0, 0, -1, 0.8, 0, 0, -0.6
7, 0.05, 0, 0, -1, 0.8, 0, 0, -0.6
";

/// The address of a short replay, and the folder that holds its file.
pub fn replay() -> (String, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("walk.csv");
    fs::write(&path, RECORDING).unwrap();
    (format!("replay:{}", path.display()), folder)
}

pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lpms"));
    command
        .args(args)
        .env_remove("CLICOLOR_FORCE")
        .env("TERM", "xterm");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn lpms(args: &[&str]) -> Finished {
    Running::start(args).finish()
}

/// Runs the words of `line` in `folder`.
pub fn lpms_in(folder: &TempDir, line: &str) -> Finished {
    let words: Vec<_> = line.split_whitespace().collect();
    Running::spawn(command(&words).current_dir(folder)).finish()
}

/// A process that is killed if its test fails.
pub struct Running {
    pub child: Child,
    pub stdout: Option<BufReader<ChildStdout>>,
}

impl Running {
    pub fn start(args: &[&str]) -> Self {
        Self::spawn(&mut command(args))
    }

    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        Self {
            stdout: child.stdout.take().map(BufReader::new),
            child,
        }
    }

    #[cfg(unix)]
    pub fn line(&mut self) -> String {
        use std::io::BufRead;

        let mut line = String::new();
        self.stdout.as_mut().unwrap().read_line(&mut line).unwrap();
        assert_eq!(line.pop(), Some('\n'), "the output ended");
        line
    }

    #[cfg(unix)]
    pub fn signal(&self, signal: libc::c_int) {
        // SAFETY: The child has not been waited for, so the id is still its own.
        let status = unsafe { libc::kill(self.child.id() as libc::pid_t, signal) };
        assert_eq!(status, 0);
    }

    /// Closes stdin and waits for the exit.
    pub fn finish(mut self) -> Finished {
        drop(self.child.stdin.take());
        let (stdout, stderr) = (
            read_all(self.stdout.take()),
            read_all(self.child.stderr.take()),
        );
        Finished {
            status: self.child.wait().unwrap().code(),
            stdout,
            stderr,
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read_all(source: Option<impl Read>) -> String {
    source
        .map(|source| std::io::read_to_string(source).unwrap())
        .unwrap_or_default()
}

#[derive(Debug)]
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        assert!(!self.stderr.contains("panic"), "{}", self.stderr);
        self
    }

    /// Checks for `status`, no output, and one error that comes last and holds `words`.
    #[track_caller]
    pub fn failed(&self, status: i32, words: &str) {
        assert_eq!(
            (self.status, self.stdout.as_str()),
            (Some(status), ""),
            "{}",
            self.stderr
        );
        let errors: Vec<_> = self
            .stderr
            .lines()
            .skip_while(|line| line.starts_with("lpms: warning: "))
            .collect();
        assert!(
            matches!(errors[..], [error] if error.starts_with("lpms: ") && error.contains(words)),
            "wanted `{words}` in {errors:?}"
        );
    }

    pub fn summary(&self) -> &str {
        self.stderr.lines().last().unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// The cells under `name` in CSV output.
    pub fn column(&self, name: &str) -> Vec<&str> {
        let mut rows = self.stdout.lines().map(|line| line.split(','));
        let index = rows
            .next()
            .unwrap()
            .position(|header| header == name)
            .unwrap();
        rows.map(|mut row| row.nth(index).unwrap()).collect()
    }
}
