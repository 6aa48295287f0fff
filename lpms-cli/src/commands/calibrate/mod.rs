//! `lpms calibrate`

mod guided;
mod recorded;
mod report;

use std::f64::consts::TAU;
use std::path::PathBuf;

use lpms_core::Sensor;
use lpms_core::calibration::Procedure;
use lpms_core::settings::Effect;

use crate::change::Saving;
use crate::connect::{ADDRESS_HELP, Timeout};
use crate::failure::{Failure, Result};
use crate::{messages, numbers, progress};

const EXAMPLES: &str = "\
Examples:
  lpms calibrate magnetometer COM3                      Measure, and only show the fit
  lpms calibrate magnetometer COM3 --apply --save       Keep it for good
  lpms calibrate accelerometer --from acc.mcap --json   Fit a recording
  lpms calibrate gyro-bias COM3                         Until the power is cut
  lpms calibrate gyro-bias COM3 --save                  For good";

/// Calibrate a sensor
///
/// Each procedure says what to do and ends once it has enough. On a terminal, Enter finishes
/// early. Ctrl-C cancels. All but gyro-bias write to the sensor only with --apply.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    choice: Choice,
}

#[derive(Debug, clap::Subcommand)]
enum Choice {
    /// Measure hard and soft iron while you turn the sensor every way
    Magnetometer {
        #[command(flatten)]
        job: Job,

        /// Use only the extremes of each axis
        #[arg(long, conflicts_with = "planar")]
        min_max: bool,

        /// Use only level turns, as of a vehicle
        #[arg(long)]
        planar: bool,
    },

    /// Measure the local field's direction and strength while the sensor lies still
    MagReference(Job),

    /// Align a calibrated magnetometer with the accelerometer while you turn the sensor slowly
    MagAlignment(Job),

    /// Measure the accelerometer's bias, gain and alignment while it rests in one pose after another
    Accelerometer(Job),

    /// Measure the gyro's bias while the sensor lies still, and apply it
    ///
    /// It takes 30 s on generation 1, and 6 s on the others. If the sensor moves, it fails.
    #[command(after_help = EXAMPLES, mut_arg("save", |save| save.conflicts_with("from")))]
    GyroBias {
        #[command(flatten)]
        source: Source,

        #[command(flatten)]
        saving: Saving,

        /// With --from, print the fit as a JSON object
        #[arg(long, conflicts_with = "address")]
        json: bool,
    },

    /// Measure the gyro's gain and alignment on a rate table, with each axis up in turn
    GyroAlignment {
        #[command(flatten)]
        job: Job,

        /// The table's speed in turns per minute
        #[arg(long, value_name = "RPM", value_parser = numbers::rpm, allow_negative_numbers = true)]
        table_rate: f64,
    },

    /// Find the address option `mount`, while the body rests level and then with its front raised
    Mount {
        #[command(flatten)]
        source: Source,

        /// From a vehicle that stands on level ground, and then drives off straight ahead
        #[arg(long)]
        drive: bool,

        /// Print the fit as a JSON object
        #[arg(long)]
        json: bool,
    },
}

#[derive(Debug, clap::Args)]
#[command(mut_arg("save", |save| save.requires("apply").conflicts_with("from")))]
struct Job {
    #[command(flatten)]
    source: Source,

    /// Write the fit to the sensor, where it lasts until the power is cut
    #[arg(long, conflicts_with = "from")]
    apply: bool,

    #[command(flatten)]
    saving: Saving,

    /// Print the fit as a JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Debug, clap::Args)]
struct Source {
    /// A serial port, usb:SERIAL or sim:MODEL; "" for the one attached LPMS
    #[arg(required_unless_present = "from", long_help = ADDRESS_HELP)]
    address: Option<String>,

    /// Fit this recording instead of a sensor, and only print the result
    #[arg(long, value_name = "FILE", conflicts_with = "address")]
    from: Option<PathBuf>,

    /// Which sensor of the recording, if it holds several
    #[arg(long, value_name = "ID", conflicts_with = "address")]
    sensor_id: Option<u32>,

    #[command(flatten)]
    timeout: Timeout,
}

impl Source {
    fn open(&self) -> Result<Sensor> {
        let address = self.address.as_deref().expect("clap requires it");
        self.timeout.open(address).map_err(Failure::unfinished)
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    match &args.choice {
        Choice::Magnetometer {
            job,
            min_max,
            planar,
        } => {
            let procedure = match (min_max, planar) {
                (true, _) => Procedure::MagMinMax,
                (_, true) => Procedure::MagPlanar,
                _ => Procedure::Magnetometer,
            };
            job.run(procedure, 0.0)
        }
        Choice::MagReference(job) => job.run(Procedure::MagReference, 0.0),
        Choice::MagAlignment(job) => job.run(Procedure::MagAlignment, 0.0),
        Choice::Accelerometer(job) => job.run(Procedure::Accelerometer, 0.0),
        Choice::GyroAlignment { job, table_rate } => {
            job.run(Procedure::GyroAlignment, table_rate * TAU / 60.0)
        }
        Choice::GyroBias {
            source,
            saving,
            json,
        } => gyro_bias(source, saving, *json),
        Choice::Mount {
            source,
            drive,
            json,
        } => {
            let procedure = if *drive {
                Procedure::MountDrive
            } else {
                Procedure::Mount
            };
            let fit = match &source.from {
                Some(path) => recorded::fit(path, source.sensor_id, procedure, 0.0)?,
                None => guided::measure(&source.open()?, procedure, 0.0, false)?.1,
            };
            report::print(procedure, &fit, *json)
        }
    }
}

fn gyro_bias(source: &Source, saving: &Saving, json: bool) -> Result<()> {
    if let Some(path) = &source.from {
        let fit = recorded::fit(path, source.sensor_id, Procedure::GyroBias, 0.0)?;
        return report::print(Procedure::GyroBias, &fit, json);
    }
    let sensor = source.open()?;
    progress::follow(&sensor.calibrate_gyro_bias()?)?;
    saving.conclude(&sensor, "Calibrated the gyro bias", Effect::Immediate)
}

impl Job {
    /// `table_rate` is in rad/s.
    fn run(&self, procedure: Procedure, table_rate: f64) -> Result<()> {
        if let Some(path) = &self.source.from {
            let fit = recorded::fit(path, self.source.sensor_id, procedure, table_rate)?;
            return report::print(procedure, &fit, self.json);
        }
        let sensor = self.source.open()?;
        let (calibration, fit) = guided::measure(&sensor, procedure, table_rate, self.apply)?;
        // A closed pipe must not keep the fit from the sensor.
        let printed = report::print(procedure, &fit, self.json);
        if self.apply {
            calibration.apply()?;
            self.saving
                .conclude(&sensor, "Applied the calibration", Effect::Immediate)?;
        } else {
            messages::say("Nothing was written to the sensor; --apply does that.");
        }
        printed
    }
}
