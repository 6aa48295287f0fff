//! A broadcast described in the DBC format, which CAN tools read.

use std::fmt::{self, Display, Formatter};

use super::broadcast::Signal;
use super::{Broadcast, Encoding};
use crate::protocol::{Precision, Quantity};
use crate::{CanFrame, Conventions};

const PREAMBLE: &str = "VERSION \"\"\n\nNS_ :\n\tCM_\n\tSIG_VALTYPE_\n\nBS_:\n";

/// Its signals have the units and signs of a [`Sample`](crate::Sample).
pub(crate) struct Dbc<'a> {
    pub(crate) broadcast: &'a Broadcast,
    pub(crate) encoding: Encoding,
    pub(crate) conventions: Conventions,
}

/// A signal in its message.
struct Placed<'a> {
    identifier: u16,
    start_bit: usize,
    name: String,
    signal: &'a Signal<'a>,
}

impl Display for Dbc<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Broadcast { id, generation, .. } = *self.broadcast;
        let node = format!("LPMS{id}");
        let signals = self.broadcast.signals(self.encoding);
        let placed = self.place(&signals);

        writeln!(out, "{PREAMBLE}\nBU_: {node}")?;
        for (identifier, number) in self
            .broadcast
            .identifiers(self.encoding.frames)
            .into_iter()
            .zip(1..)
        {
            writeln!(out, "\nBO_ {identifier} {node}_data{number}: 8 {node}")?;
            for signal in placed.iter().filter(|it| it.identifier == identifier) {
                self.write_signal(out, signal)?;
            }
        }
        if let Some(identifier) = self.broadcast.heartbeat() {
            // Generations 1 and 2 pad the one byte that CANopen asks for.
            let length = if generation == 3 { 1 } else { 8 };
            writeln!(out, "\nBO_ {identifier} {node}_heartbeat: {length} {node}")?;
            writeln!(out, " SG_ state : 0|8@1+ (1,0) [0|255] \"\" Vector__XXX")?;
        }
        writeln!(
            out,
            "\nCM_ BU_ {node} \"LPMS sensor of generation {generation}. At rest the acceleration points up. \
             The quaternion turns sensor vectors into world vectors.\";"
        )?;
        for it in &placed {
            if let Some(remark) = self.remark(it.signal.field.quantity) {
                writeln!(out, "CM_ SG_ {} {} \"{remark}\";", it.identifier, it.name)?;
            }
        }
        if self.encoding.precision == Precision::Float {
            for it in &placed {
                writeln!(out, "SIG_VALTYPE_ {} {} : 1;", it.identifier, it.name)?;
            }
        }
        Ok(())
    }
}

impl Dbc<'_> {
    fn place<'a>(&self, signals: &'a [Signal<'a>]) -> Vec<Placed<'a>> {
        let place = |signal: &'a Signal<'a>| {
            let offset = signal.index * self.encoding.size();
            let is_earlier_twin = |it: &Signal| it.name == signal.name && it.index < signal.index;
            Placed {
                identifier: self.broadcast.identifiers(self.encoding.frames)
                    [offset / CanFrame::MAX_BYTES],
                start_bit: 8 * (offset % CanFrame::MAX_BYTES),
                name: match signals.iter().any(is_earlier_twin) {
                    true => format!("{}_{}", signal.name, signal.index + 1),
                    false => signal.name.to_owned(),
                },
                signal,
            }
        };
        signals.iter().map(place).collect()
    }

    fn write_signal(&self, out: &mut Formatter<'_>, placed: &Placed) -> fmt::Result {
        let field = placed.signal.field;
        let sign = if self.is_negated(placed.signal) {
            -1.0
        } else {
            1.0
        };
        let (factor, limit) = match self.encoding.precision {
            Precision::Fixed16 => {
                let factor = f64::from(field.unit) / f64::from(field.divisor);
                (factor as f32, (factor * 32_768.0) as f32)
            }
            // A range from 0 to 0 stands for any value.
            _ => (field.unit, 0.0),
        };
        writeln!(
            out,
            " SG_ {} : {}|{}@1- ({},0) [{}|{limit}] \"{}\" Vector__XXX",
            placed.name,
            placed.start_bit,
            self.encoding.precision.bits(),
            sign * factor,
            0.0 - limit,
            unit(field.quantity),
        )
    }

    fn is_negated(&self, signal: &Signal) -> bool {
        match signal.field.quantity {
            Quantity::Acc | Quantity::AccRaw => self.conventions.negate_acc.applied,
            Quantity::Quat => self.conventions.conjugate_quat.applied && signal.element > 0,
            Quantity::LinAcc => self.conventions.negate_lin_acc.applied,
            _ => false,
        }
    }

    /// What the library corrects but a factor cannot.
    fn remark(&self, quantity: Quantity) -> Option<&'static str> {
        match quantity {
            Quantity::GyrRaw if self.broadcast.generation < 3 => {
                Some("Before the gyro's alignment.")
            }
            Quantity::LinAcc if self.conventions.rotate_lin_acc.applied => {
                Some("In the world frame.")
            }
            Quantity::Quat | Quantity::Euler if self.conventions.turn_heading.applied => {
                Some("North is on -Y.")
            }
            _ => None,
        }
    }
}

fn unit(quantity: Quantity) -> &'static str {
    match quantity {
        Quantity::GyrRaw
        | Quantity::Gyr
        | Quantity::PreciseGyrRaw
        | Quantity::PreciseGyr
        | Quantity::AngVel => "rad/s",
        Quantity::AccRaw | Quantity::Acc | Quantity::LinAcc => "m/s^2",
        Quantity::MagRaw | Quantity::Mag => "uT",
        Quantity::Quat => "",
        Quantity::Euler => "rad",
        Quantity::Pressure | Quantity::PressureLowBits => "Pa",
        Quantity::Altitude | Quantity::Heave => "m",
        Quantity::Temperature => "degC",
    }
}
