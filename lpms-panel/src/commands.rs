//! What the page can ask for. Each command may block.

use std::path::PathBuf;
use std::time::Duration;

use lpms_core::calibration::Procedure;
use lpms_core::{Restore, Result, Sample, sim};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::folder::{self, Folder, Kind};
use crate::playback::Controls;
use crate::station::Station;
use crate::{addresses, body, invalid, json, not_found, recording};

const SCAN_TIME: Duration = Duration::from_secs(6);

/// `sensor` is a source's id, and `file` a name in the folder.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "camelCase")]
enum Command {
    About {},
    Ports {
        probe: Option<bool>,
        scan: Option<String>,
    },
    Connect {
        address: String,
    },
    Disconnect {
        sensor: u32,
    },
    Remember {
        address: String,
        identity: Option<String>,
        label: Option<String>,
    },
    Forget {
        address: String,
        identity: Option<String>,
    },
    Settings {
        sensor: u32,
    },
    Set {
        sensor: u32,
        values: Map<String, Value>,
    },
    Save {
        sensor: u32,
        confirm: Option<bool>,
    },
    Offset {
        sensor: u32,
        kind: String,
    },
    ClearOffset {
        sensor: u32,
    },
    ResetTime {
        sensor: u32,
    },
    Pause {
        sensor: u32,
    },
    Resume {
        sensor: u32,
    },
    Backup {
        sensor: u32,
    },
    Restore {
        sensor: u32,
        file: String,
        calibration: Option<RestoredCalibration>,
    },
    FactoryReset {
        sensor: u32,
        confirm: Option<bool>,
    },
    Firmware {
        sensor: u32,
        file: String,
        confirm: Option<bool>,
    },
    Calibrate {
        sensor: u32,
        procedure: String,
        table_rate: Option<f64>,
    },
    CalibrationPoints {
        sensor: u32,
    },
    CalibrationFinish {
        sensor: u32,
    },
    CalibrationApply {
        sensor: u32,
    },
    CalibrationCancel {
        sensor: u32,
    },
    FirmwareCancel {
        sensor: u32,
    },
    Record {
        format: Format,
        name: Option<String>,
    },
    Mark {
        text: String,
    },
    RecordStop {},
    Files {},
    Rename {
        file: String,
        name: String,
    },
    Delete {
        file: String,
    },
    Open {
        file: String,
    },
    Playback(Controls),
    Body {},
    BodyStart {
        live: bool,
        height: f64,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum RestoredCalibration {
    Skip,
    Foreign,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Format {
    Mcap,
    Csv,
}

/// Runs the command `name` with the JSON object `arguments`, and gives a JSON object.
pub(crate) fn run(station: &Station, name: &str, arguments: &[u8]) -> Result<Value> {
    station.check_open()?;
    let command = serde_json::from_slice::<Map<_, _>>(arguments)
        .and_then(|arguments| Command::deserialize(json!({ name: arguments })))
        .map_err(|error| invalid(format!("the request is not understood: {error}")))?;
    // That is asked for at each frame, and changes nothing.
    let is_poll = matches!(command, Command::Body {});
    let outcome = execute(station, command);
    if !is_poll {
        station.publish();
    }
    outcome
}

fn execute(station: &Station, command: Command) -> Result<Value> {
    let done = |()| json!({});
    let (device, folder) = (|id| station.device(id), &station.folder);
    let backup_path = |id| device(id)?.sensor.backup_path(folder.created()?);
    let idle_recording = |name: &str| {
        let path = folder.existing(name)?;
        if Kind::of(name) != Some(Kind::Recording) {
            return Err(invalid("only a recording can be renamed or deleted here"));
        }
        station.check_idle(&path).map(|()| path)
    };
    match command {
        Command::About {} => Ok(about(folder)),
        Command::Ports { probe, scan } => ports(probe == Some(true), scan.as_deref()),
        Command::Connect { address } => {
            station.check_address(address.trim())?;
            Ok(json!({ "sensor": station.connect(address.trim())? }))
        }
        Command::Disconnect { sensor } => station.disconnect(sensor).map(done),
        Command::Remember {
            address,
            identity,
            label,
        } => {
            station.check_address(address.trim())?;
            let label = label.as_deref().map(str::trim);
            station
                .remembered
                .remember(address.trim(), identity.as_deref(), label)
                .map(done)
        }
        Command::Forget { address, identity } => station
            .remembered
            .forget(&address, identity.as_deref())
            .map(done),
        Command::Settings { sensor } => Ok(json!({ "settings": device(sensor)?.settings()? })),
        Command::Set { sensor, values } => {
            let changes = values
                .into_iter()
                .map(|(name, value)| match json::to_value(&value) {
                    Some(value) => Ok((name, value)),
                    None => Err(invalid(format!("`{name}` cannot be {value}"))),
                });
            let effect = device(sensor)?.set(changes.collect::<Result<_>>()?)?;
            Ok(json!({ "effect": effect.name() }))
        }
        Command::Save { sensor, confirm } => device(sensor)?.save(confirm == Some(true)).map(done),
        Command::Offset { sensor, kind } => {
            device(sensor)?.set_offset(Some(kind.parse()?)).map(done)
        }
        Command::ClearOffset { sensor } => device(sensor)?.set_offset(None).map(done),
        Command::ResetTime { sensor } => device(sensor)?.sensor.reset_time().map(done),
        Command::Pause { sensor } => device(sensor)?.sensor.pause().map(done),
        Command::Resume { sensor } => device(sensor)?.sensor.resume().map(done),
        Command::Backup { sensor } => {
            let path = backup_path(sensor)?;
            device(sensor)?.backup(&path)?;
            Ok(json!({ "file": folder::name_of(&path) }))
        }
        Command::Restore {
            sensor,
            file,
            calibration,
        } => {
            let how = match calibration {
                None => Restore::empty(),
                Some(RestoredCalibration::Skip) => Restore::SKIP_CALIBRATION,
                Some(RestoredCalibration::Foreign) => Restore::FOREIGN_CALIBRATION,
            };
            let effect = device(sensor)?.restore(&folder.existing(&file)?, how)?;
            Ok(json!({ "effect": effect.name() }))
        }
        Command::FactoryReset { sensor, confirm } => {
            let backup = backup_path(sensor)?;
            device(sensor)?.factory_reset(&backup, confirm == Some(true))?;
            Ok(json!({ "backup": folder::name_of(&backup) }))
        }
        Command::Firmware {
            sensor,
            file,
            confirm,
        } => {
            let (image, backup) = (folder.existing(&file)?, backup_path(sensor)?);
            device(sensor)?.upload(&image, &backup, confirm == Some(true))?;
            Ok(json!({ "backup": folder::name_of(&backup) }))
        }
        Command::Calibrate {
            sensor,
            procedure,
            table_rate,
        } => device(sensor)?
            .calibrate(procedure.parse()?, table_rate.unwrap_or(0.0))
            .map(done),
        Command::CalibrationPoints { sensor } => device(sensor)?.calibration_points(),
        Command::CalibrationFinish { sensor } => device(sensor)?.finish_calibration().map(done),
        Command::CalibrationApply { sensor } => device(sensor)?.apply_calibration().map(done),
        Command::CalibrationCancel { sensor } => {
            device(sensor).map(|it| it.cancel_calibration()).map(done)
        }
        Command::FirmwareCancel { sensor } => device(sensor).map(|it| it.cancel_upload()).map(done),
        Command::Record { format, name } => {
            let path = recording_path(folder, &format, name.unwrap_or_default().trim())?;
            let file = folder::name_of(&path);
            station.record(path).map(|()| json!({ "file": file }))
        }
        Command::Mark { text } => station.mark(&text).map(done),
        Command::RecordStop {} => match station.stop_recording()? {
            Some((path, recorded)) => Ok(recording::counts(&path, recorded)),
            None => Err(not_found("no recording is under way")),
        },
        Command::Files {} => Ok(json!({ "files": folder.list()? })),
        Command::Rename { file, name } => {
            Ok(json!({ "file": folder.rename(&idle_recording(&file)?, name.trim())? }))
        }
        Command::Delete { file } => folder.delete(&idle_recording(&file)?).map(done),
        Command::Open { file } => station.open(&folder.existing(&file)?),
        Command::Playback(controls) => station.control_playback(&controls).map(done),
        Command::Body {} => station.describe_body(),
        Command::BodyStart { live, height } => station.start_body(live, height).map(done),
    }
}

fn about(folder: &Folder) -> Value {
    let mut next_index = 0;
    let columns = Sample::COLUMNS.iter().map(|column| {
        let index = next_index;
        next_index += column.width();
        json!({ "name": column.name, "unit": column.unit, "elements": column.elements, "index": index })
    });
    let models = sim::models().iter();
    let models =
        models.map(|model| json!({ "name": model.name, "description": model.description }));
    // Coils have no guided form.
    let procedures = Procedure::ALL
        .iter()
        .filter(|&&procedure| procedure != Procedure::MagCoils && !procedure.finds_mount());
    json!({
        "version": lpms_core::VERSION,
        "folder": folder.path().to_string_lossy(),
        "columns": columns.collect::<Value>(),
        "rowWidth": Sample::ROW_WIDTH,
        "models": models.collect::<Value>(),
        "procedures": procedures.map(|procedure| procedure.name()).collect::<Value>(),
        "segments": body::segments(),
        "limits": {
            "recording": Kind::Recording.limit(),
            "backup": Kind::Backup.limit(),
            "firmware": Kind::Firmware.limit(),
        },
    })
}

fn ports(probe: bool, place: Option<&str>) -> Result<Value> {
    let ports = match place.map(str::trim) {
        Some(place) => {
            addresses::check(place).and_then(|()| lpms_core::scan(place, probe, SCAN_TIME))
        }
        None => lpms_core::list(probe),
    }?;
    Ok(json!({ "ports": ports.iter().map(json::port).collect::<Value>() }))
}

/// `name` may be empty, and may have its extension already.
fn recording_path(folder: &Folder, format: &Format, name: &str) -> Result<PathBuf> {
    let extension = match format {
        Format::Mcap => "mcap",
        Format::Csv => "csv",
    };
    match name.rsplit_once('.') {
        _ if name.is_empty() => folder.dated("recording", extension),
        Some((stem, _)) if Kind::of(name) == Some(Kind::Recording) => {
            folder.unused(&format!("{stem}.{extension}"))
        }
        _ => folder.unused(&format!("{name}.{extension}")),
    }
}
