//! A sensor's CAN broadcast, described for other tools.

use super::Sensor;
use crate::formats::backup::Backup;
use crate::protocol::can::{Broadcast, Dbc};
use crate::types::query::Query;
use crate::{Error, ErrorKind, Result};

impl Sensor {
    /// The DBC file for this sensor's CAN broadcast, as [`dbc`](crate::dbc) writes it. It follows
    /// the settings that the sensor has now or, for an address that listens, what is being heard.
    pub fn dbc(&self) -> Result<String> {
        self.hub.connected()?;
        let stated = self.broadcast.clone();
        let broadcast = stated.map_or_else(|| self.read_broadcast(), Ok)?;
        let heard = self.hub.listening.lock().encoding;
        let dbc = Dbc {
            broadcast: &broadcast,
            encoding: heard.unwrap_or(broadcast.likeliest_encoding()),
            conventions: self.info().conventions,
        };
        Ok(dbc.to_string())
    }

    fn read_broadcast(&self) -> Result<Broadcast> {
        let values = self.get_all()?;
        for setting in ["can_mode", "can_bits", "can_mapping"] {
            if !values.iter().any(|(name, _)| *name == setting) {
                let message = format!("the sensor does not give `{setting}`; has it a CAN port?");
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
        }
        let info = self.info();
        let known = Backup {
            generation: info.generation,
            model: info.model,
            firmware: info.firmware,
            serial_number: info.serial_number,
            values: values
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect(),
        };
        Broadcast::from_settings(&known, &mut Query::default())
            .map_err(|error| Error::new(ErrorKind::Protocol, error.to_string()))
    }
}
