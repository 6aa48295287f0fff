//! The subcommands, one to a file. The comment on each `Args` is its help text.

mod decode;
mod info;
mod list;
mod sim;
mod stream;

use crate::failure::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    List(list::Args),
    Info(info::Args),
    Stream(stream::Args),
    Decode(Box<decode::Args>),
    Sim(sim::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::List(args) => list::run(&args),
            Self::Info(args) => info::run(&args),
            Self::Stream(args) => stream::run(&args),
            Self::Decode(args) => decode::run(&args),
            Self::Sim(args) => sim::run(&args),
        }
    }
}
