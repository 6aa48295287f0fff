//! Telling on stderr what happens to sensors between their samples.

use std::time::Duration;

use lpms_core::{EventKind, Group, Sensor};

use crate::messages;

/// Its name, or else its address.
pub(crate) fn title(sensor: &Sensor) -> String {
    let info = sensor.info();
    if info.name.is_empty() {
        info.address
    } else {
        info.name
    }
}

/// Writes a line for each new event that the user does not hear of in another way.
pub(crate) fn report(group: &Group) {
    for sensor in group.sensors() {
        while let Ok(Some(event)) = sensor.next_event(Duration::ZERO) {
            match event.kind {
                EventKind::Connected => {}
                // The library logs these as warnings.
                EventKind::Disconnected
                | EventKind::DifferentSensor
                | EventKind::Rebooted
                | EventKind::Implausible
                | EventKind::BackedUp
                | EventKind::BatteryLow => {}
                // The command ends with it.
                EventKind::Ended if group.sensors().len() == 1 => {}
                kind => {
                    let colon = if event.message.is_empty() { "" } else { ": " };
                    messages::say(format_args!(
                        "lpms: {}: {}{colon}{}",
                        title(sensor),
                        kind.name(),
                        event.message
                    ));
                }
            }
        }
    }
}
