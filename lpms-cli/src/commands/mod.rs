//! The subcommands, one to a file. The comment on each `Args` is its help text.

mod backup;
mod calibrate;
mod check;
mod completions;
mod convert;
mod dbc;
mod decode;
mod describe;
mod doctor;
mod factory_reset;
mod firmware;
mod fuse;
mod get;
mod info;
mod list;
mod log;
mod man;
mod mocap;
mod noise;
mod offset;
mod panel;
mod record;
mod reset_time;
mod restore;
mod save;
mod self_test;
mod serve;
mod set;
mod settings;
mod sim;
mod stream;
mod timing;
mod trigger;
mod writing;

use crate::failure::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    List(list::Args),
    Doctor(doctor::Args),
    Info(info::Args),
    Stream(stream::Args),
    Panel(panel::Args),
    Record(record::Args),
    Serve(serve::Args),
    Convert(convert::Args),
    Fuse(fuse::Args),
    Mocap(mocap::Args),
    Check(check::Args),
    Timing(timing::Args),
    Noise(noise::Args),
    Get(get::Args),
    Set(set::Args),
    Settings(settings::Args),
    Offset(offset::Args),
    Save(save::Args),
    ResetTime(reset_time::Args),
    Trigger(trigger::Args),
    SelfTest(self_test::Args),
    Log(log::Args),
    Calibrate(calibrate::Args),
    Backup(backup::Args),
    Restore(restore::Args),
    FactoryReset(factory_reset::Args),
    Firmware(firmware::Args),
    Decode(Box<decode::Args>),
    Dbc(dbc::Args),
    Sim(sim::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::List(args) => list::run(&args),
            Self::Doctor(_) => doctor::run(),
            Self::Info(args) => info::run(&args),
            Self::Stream(args) => stream::run(&args),
            Self::Panel(args) => panel::run(args),
            Self::Record(args) => record::run(&args),
            Self::Serve(args) => serve::run(&args),
            Self::Convert(args) => convert::run(args),
            Self::Fuse(args) => fuse::run(args),
            Self::Mocap(args) => mocap::run(&args),
            Self::Check(args) => check::run(args),
            Self::Noise(args) => noise::run(args),
            Self::Timing(args) => timing::run(&args),
            Self::Get(args) => get::run(&args),
            Self::Set(args) => set::run(&args),
            Self::Settings(args) => settings::run(&args),
            Self::Offset(args) => offset::run(&args),
            Self::Save(args) => save::run(&args),
            Self::ResetTime(args) => reset_time::run(&args),
            Self::Trigger(args) => trigger::run(&args),
            Self::SelfTest(args) => self_test::run(&args),
            Self::Log(args) => log::run(&args),
            Self::Calibrate(args) => calibrate::run(&args),
            Self::Backup(args) => backup::run(&args),
            Self::Restore(args) => restore::run(&args),
            Self::FactoryReset(args) => factory_reset::run(&args),
            Self::Firmware(args) => firmware::run(&args),
            Self::Decode(args) => decode::run(&args),
            Self::Dbc(args) => dbc::run(&args),
            Self::Sim(args) => sim::run(&args),
            Self::Completions(args) => completions::run(&args),
            Self::Man(args) => man::run(&args),
        }
    }
}

/// In the library's options, an `&` would begin the next one.
fn option_value(text: &str) -> std::result::Result<String, &'static str> {
    (!text.contains('&'))
        .then(|| text.to_owned())
        .ok_or("it cannot hold an &")
}

/// The flags that were given, as the library takes its options: `key=value&key=value`.
fn query(flags: &[(&str, &Option<String>)]) -> String {
    let given = flags
        .iter()
        .filter_map(|(key, value)| Some(format!("{key}={}", value.as_ref()?)));
    given.collect::<Vec<_>>().join("&")
}
