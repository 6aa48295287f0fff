//! The sensors that can be simulated.

use crate::{Error, ErrorKind, Result};

/// Major, minor and patch number of a firmware.
pub(super) type Version = (u32, u32, u32);

/// How the host is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Port {
    Usb,
    Uart,
    Rs485,
    Bluetooth,
    Can,
}

/// Which of a sensor's outputs differ in sign from the usual convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signs {
    /// The accelerometer is negated and the quaternion conjugated.
    Old,
    /// Neither.
    New,
    /// Only the accelerometer is negated.
    Mixed,
}

bitflags::bitflags! {
    /// Hardware that not every model has.
    #[derive(Clone, Copy, Debug)]
    pub(super) struct Parts: u8 {
        const GYRO = 1;
        const PRECISION_GYRO = 1 << 1;
        const MAGNETOMETER = 1 << 2;
        const BAROMETER = 1 << 3;
        const HEAVE = 1 << 4;
        const GNSS = 1 << 5;
    }
}

/// A sensor that can be simulated.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// The name to write after `sim:`.
    pub name: &'static str,
    /// The protocol generation: 1, 2 or 3.
    pub generation: u32,
    /// One line on what sets it apart.
    pub description: &'static str,
    /// What the sensor calls itself, after `LPMS-`.
    pub(super) label: &'static str,
    pub(super) firmware: Version,
    pub(super) port: Port,
    pub(super) baud: u32,
    pub(super) signs: Signs,
    pub(super) parts: Parts,
    /// Commands of its generation that it does not have.
    pub(super) lacks: &'static [u16],
}

impl Model {
    /// The label without its connector, such as `IG1`.
    pub(super) fn family(&self) -> &'static str {
        self.label.split('-').next().unwrap_or(self.label)
    }

    /// Whether it is sold with a CAN port.
    pub(super) fn has_can(&self) -> bool {
        self.port == Port::Usb || matches!(self.family(), "CURS" | "NAV3")
    }
}

const NINE_AXES: Parts = Parts::GYRO.union(Parts::MAGNETOMETER);

const CU2: Model = Model {
    name: "lpms-cu2",
    generation: 2,
    description: "USB; the default",
    label: "CU2",
    firmware: (2, 2, 2),
    port: Port::Usb,
    baud: 921_600,
    signs: Signs::Old,
    parts: NINE_AXES.union(Parts::BAROMETER).union(Parts::HEAVE),
    lacks: &[87, 88, 89],
};

const CU: Model = Model {
    name: "lpms-cu",
    generation: 1,
    description: "USB; silent until it receives a valid frame",
    label: "CU",
    firmware: (1, 3, 5),
    parts: NINE_AXES.union(Parts::BAROMETER),
    lacks: &[],
    ..CU2
};

const CU3: Model = Model {
    name: "lpms-cu3",
    generation: 3,
    description: "USB; reads +1 g at rest",
    label: "CU3",
    firmware: (3, 2, 0),
    signs: Signs::New,
    ..CU
};

const IG1: Model = Model {
    name: "lpms-ig1",
    description: "USB; two gyros; reads -1 g at rest",
    label: "IG1-RS232",
    signs: Signs::Old,
    parts: NINE_AXES.union(Parts::PRECISION_GYRO),
    ..CU3
};

const MODELS: &[Model] = &[
    Model {
        name: "lpms-b",
        description: "Bluetooth",
        label: "B",
        port: Port::Bluetooth,
        ..CU
    },
    CU,
    Model {
        name: "lpms-cu-heave",
        description: "an LPMS-CU with the heave output",
        parts: CU.parts.union(Parts::HEAVE),
        ..CU
    },
    Model {
        name: "lpms-curs",
        description: "UART at 115200 baud",
        label: "CURS",
        port: Port::Uart,
        baud: 115_200,
        ..CU
    },
    Model {
        name: "lpms-b2",
        description: "Bluetooth, with a battery",
        label: "B2",
        port: Port::Bluetooth,
        lacks: &[],
        ..CU2
    },
    CU2,
    Model {
        name: "lpms-urs2",
        description: "RS-232 at 115200 baud",
        label: "URS2",
        port: Port::Uart,
        baud: 115_200,
        ..CU2
    },
    Model {
        name: "lpms-me1",
        description: "UART at 115200 baud",
        label: "ME1",
        firmware: (2, 0, 8),
        port: Port::Uart,
        baud: 115_200,
        lacks: &[87, 88, 89],
        ..CU2
    },
    CU3,
    IG1,
    Model {
        name: "lpms-ig1p",
        description: "an LPMS-IG1 that also sends GNSS frames",
        label: "IG1P-RS232",
        parts: IG1.parts.union(Parts::GNSS),
        ..IG1
    },
    Model {
        name: "lpms-ig1-rs485",
        description: "RS-485 at 115200 baud; starts in command mode",
        label: "IG1-RS485",
        port: Port::Rs485,
        baud: 115_200,
        ..IG1
    },
    Model {
        name: "lpms-be2",
        description: "UART at 115200 baud; no magnetometer",
        label: "BE2",
        firmware: (1, 1, 2),
        port: Port::Uart,
        baud: 115_200,
        parts: Parts::GYRO,
        ..IG1
    },
    Model {
        name: "lpms-nav3",
        description: "UART at 115200 baud; the precision gyro alone, no magnetometer",
        label: "NAV3-TTL",
        port: Port::Uart,
        baud: 115_200,
        parts: Parts::PRECISION_GYRO,
        ..CU3
    },
    Model {
        name: "lpms-unlisted",
        description: "USB; a model that no driver has heard of",
        label: "UNLISTED",
        ..CU3
    },
];

/// Every model that can be simulated, oldest generation first.
pub fn models() -> &'static [Model] {
    MODELS
}

/// Finds a model in any letter case, with or without `lpms-`. No name means the default.
pub(super) fn find(name: &str) -> Result<Model> {
    if name.is_empty() {
        return Ok(CU2);
    }
    let wanted = name.to_ascii_lowercase();
    let matches = |model: &&Model| {
        model.name == wanted || model.name.strip_prefix("lpms-") == Some(wanted.as_str())
    };
    MODELS.iter().find(matches).copied().ok_or_else(|| {
        let known: Vec<_> = MODELS.iter().map(|model| model.name).collect();
        let message = format!(
            "there is no simulated model `{}`; choose from {}",
            name.escape_debug(),
            known.join(", ")
        );
        Error::new(ErrorKind::InvalidAddress, message)
    })
}
