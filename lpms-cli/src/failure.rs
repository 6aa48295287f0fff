//! Why a command ends early, and the message and exit status that go with each reason.

use lpms_core::{Error, ErrorKind};

use crate::messages;

pub(crate) const USAGE_STATUS: u8 = 2;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Ctrl-C, SIGTERM or a closed pipe. The user has had enough, which is no error.
    Stopped,
    /// The command line is wrong.
    Usage(String),
    Error(Error),
}

impl Failure {
    /// Tells the user, and returns the exit status.
    pub(crate) fn report(self) -> u8 {
        let (message, status) = match self {
            Self::Stopped => return 0,
            Self::Usage(message) => (message, USAGE_STATUS),
            Self::Error(error) => (error.to_string(), 1),
        };
        messages::say(format_args!("lpms: {message}"));
        status
    }

    /// For a job that is not done until its end, so that a script does not go on as if it were.
    pub(crate) fn unfinished(self) -> Self {
        match self {
            Self::Stopped => {
                Error::new(ErrorKind::Cancelled, "cancelled; nothing was changed").into()
            }
            other => other,
        }
    }
}

/// Adds to an error of `kind` the flags that get past it, which the library cannot know.
pub(crate) fn suggest(error: Error, kind: ErrorKind, flags: &str) -> Error {
    if error.kind() == kind {
        Error::new(kind, format!("{error} (see {flags})"))
    } else {
        error
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<clap::Error> for Failure {
    /// Folds clap's paragraphs into one line, keeping the cause and its tips.
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let parts: Vec<String> = paragraphs
            .take_while(|part| !part.starts_with("Usage:") && !part.starts_with("For more"))
            .map(|part| part.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect();
        Self::Usage(format!("{}; see --help", parts.join("; ")))
    }
}
