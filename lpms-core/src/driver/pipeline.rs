//! From one sensor's data packets to finished samples. Live sensors and captures share it.

use nalgebra::Vector4;

use super::convention_check::ConventionCheck;
use super::host_clock::HostClock;
use super::timeline::{Place, Timeline};
use super::{Offset, survey};
use crate::math::inspection::Inspector;
use crate::protocol::ascii::Record;
use crate::protocol::{Format, Frame, HostCalibration, Layout, Precision, Quantity, Reading};
use crate::types::conventions::{GyroChoice, Overrides};
use crate::{Conventions, Fields, Info, Result, Sample};

/// The precise gyro ends at 400 deg/s; past this rate in rad/s the wide one takes over.
const PRECISE_GYRO_LIMIT: f32 = 380_f32.to_radians();

/// A data packet as it came off the link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packet<'a> {
    pub(crate) id: u16,
    pub(super) payload: &'a [u8],
    /// Whether it was an ASCII record.
    pub(super) is_text: bool,
    /// Unix seconds, or NaN in a capture.
    pub(super) arrival: f64,
    /// Bad frames since the previous packet.
    pub(super) damaged: u32,
}

/// A [`Packet`] kept for later.
#[derive(Debug)]
pub(crate) struct HeldPacket {
    id: u16,
    payload: Vec<u8>,
    is_text: bool,
    arrival: f64,
    damaged: u32,
}

impl<'a> Packet<'a> {
    pub(crate) fn new(frame: Frame<'a>, arrival: f64, damaged: u32) -> Self {
        Self {
            id: frame.id,
            payload: frame.payload,
            is_text: false,
            arrival,
            damaged,
        }
    }

    /// A record does not say which sensor sent it.
    pub(crate) fn of_text(record: Record<'a>, id: u16, arrival: f64, damaged: u32) -> Self {
        Self {
            id,
            payload: record.payload,
            is_text: true,
            arrival,
            damaged,
        }
    }

    #[inline]
    pub(super) fn suits(&self, layout: &Layout) -> bool {
        self.is_text == (layout.precision == Precision::Text)
    }

    pub(crate) fn hold(self) -> HeldPacket {
        HeldPacket {
            id: self.id,
            payload: self.payload.to_vec(),
            is_text: self.is_text,
            arrival: self.arrival,
            damaged: self.damaged,
        }
    }
}

impl HeldPacket {
    pub(crate) fn borrow(&self) -> Packet<'_> {
        Packet {
            id: self.id,
            payload: &self.payload,
            is_text: self.is_text,
            arrival: self.arrival,
            damaged: self.damaged,
        }
    }
}

/// What has become of a packet that was kept back.
pub(crate) enum Verdict {
    /// It is to be decoded before the next.
    Genuine(HeldPacket),
    /// It was dropped, since the next goes on as if it had never come.
    Outlier,
    /// The next is only a copy of it.
    Repeated,
}

impl Verdict {
    pub(crate) const OUTLIER: &str =
        "a packet was left out, since its timestamp fits neither neighbour";
}

#[derive(Debug)]
pub(crate) struct Pipeline {
    layout: Layout,
    /// For the other form, text or binary: a sensor that streams ASCII answers a poll in binary.
    other_layouts: Vec<Layout>,
    calibration: Option<HostCalibration>,
    gyro: GyroChoice,
    check: ConventionCheck,
    timeline: Timeline,
    host_clock: HostClock,
    /// The outputs seen in the survey.
    fields: Fields,
    previous_quat: [f32; 4],
    pub(crate) inspector: Inspector,
    /// The last streamed sample's timestamp, `time` and `host_time`.
    pub(super) last_times: (u32, f64, f64),
    /// A packet whose timestamp is a surprise, until the next shows whether it is true.
    suspect: Option<HeldPacket>,
}

impl Pipeline {
    /// Settles what `format` leaves open by a survey of the first `packets`, which the caller then
    /// decodes like any others. Fails if none of them fits.
    pub(crate) fn new(
        format: &Format,
        overrides: &Overrides,
        packets: &[Packet<'_>],
    ) -> Result<Self> {
        Self::succeeding(None, format, overrides, packets)
    }

    /// Like [`new`](Self::new), but takes over the clocks and the decisions of the same sensor's
    /// `earlier` pipeline, so that the gap is counted and no sign flips.
    pub(super) fn succeeding(
        earlier: Option<&Self>,
        format: &Format,
        overrides: &Overrides,
        packets: &[Packet<'_>],
    ) -> Result<Self> {
        let layout = survey::choose_layout(format, packets)?;
        let readings: Vec<_> = packets
            .iter()
            .filter(|packet| packet.suits(&layout))
            .filter_map(|packet| Some((layout.read(packet.payload)?, packet.arrival)))
            .collect();
        let stamps: Vec<_> = readings
            .iter()
            .map(|(reading, arrival)| (reading.stamp, *arrival))
            .collect();
        let (stamp, period) = survey::measure_timing(format, layout.stamp, &stamps);
        let is_text = |layout: &Layout| layout.precision == Precision::Text;
        let others = format
            .layouts
            .iter()
            .filter(|other| is_text(other) != is_text(&layout));
        let mut pipeline = Self {
            other_layouts: others.cloned().collect(),
            layout,
            calibration: format.calibration,
            gyro: overrides.gyro,
            check: ConventionCheck::new(overrides.apply(format.conventions)),
            timeline: Timeline::new(format, stamp, period),
            host_clock: HostClock::default(),
            fields: Fields::empty(),
            previous_quat: Sample::EMPTY.quat,
            inspector: Inspector::default(),
            last_times: (0, f64::NAN, f64::NAN),
            suspect: None,
        };
        pipeline.timeline.first_due = survey::first_due(stamp, &stamps);
        let mut samples: Vec<_> = readings
            .iter()
            .map(|(reading, _)| pipeline.assemble(reading))
            .collect();
        if let Some(earlier) = earlier {
            pipeline
                .timeline
                .continue_from(&earlier.timeline, format.cadence);
            pipeline.host_clock.clone_from(&earlier.host_clock);
            pipeline.check.continue_from(&earlier.check);
            pipeline.inspector.clone_from(&earlier.inspector);
            pipeline.previous_quat = earlier.previous_quat;
        }
        pipeline.check.survey(&samples);
        for sample in &mut samples {
            sample.complete();
            pipeline.fields |= sample.fields;
        }
        Ok(pipeline)
    }

    pub(super) fn note_absence(&mut self) {
        self.timeline.note_absence();
    }

    pub(super) fn note_offset(&mut self, offset: Option<Offset>) {
        self.check.note_offset(offset);
        self.inspector.has_offset = offset.is_some_and(|offset| offset != Offset::Heading);
    }

    /// The sensor's clock may have stood still since the last packet.
    pub(super) fn note_clock_stop(&mut self) {
        self.host_clock.restart();
    }

    /// Fills in what the data has shown.
    pub(super) fn describe(&self, info: &mut Info) {
        info.rate = self.timeline.rate().unwrap_or(0.0);
        info.fields = self.fields;
        info.bits = self.layout.precision.bits();
        info.conventions = self.conventions();
    }

    pub(super) fn conventions(&self) -> Conventions {
        self.check.conventions()
    }

    /// If the sensor's clock has gone back or leapt ahead at this packet, the seconds of silence before it.
    pub(super) fn restart_after(&self, packet: Packet<'_>) -> Option<f64> {
        self.timeline
            .restart_after(self.stamp_of(packet)?, packet.arrival)
    }

    #[inline]
    fn stamp_of(&self, packet: Packet<'_>) -> Option<u32> {
        match packet.suits(&self.layout) {
            true => self.layout.read_stamp(packet.payload),
            false => Some(self.read_other_form(packet)?.stamp),
        }
    }

    /// Keeps `packet` back if its timestamp is a surprise, so that no single packet can pass for a
    /// gap or a reboot. The next one must first go to [`judge_suspect`](Self::judge_suspect).
    #[inline]
    pub(crate) fn detain(&mut self, packet: Packet<'_>) -> bool {
        let is_surprise = |stamp| {
            self.timeline
                .is_surprise(stamp, packet.arrival, packet.damaged)
        };
        let is_suspect = self.stamp_of(packet).is_some_and(is_surprise);
        if is_suspect {
            self.suspect = Some(packet.hold());
        }
        is_suspect
    }

    /// What the `next` packet, or the end of the data, says about the one that was kept back.
    #[inline]
    pub(crate) fn judge_suspect(&mut self, next: Option<Packet<'_>>) -> Option<Verdict> {
        let suspect = self.suspect.take()?;
        let stamped = |packet: Packet<'_>| Some((self.stamp_of(packet)?, packet.arrival));
        Some(
            match stamped(suspect.borrow()).zip(next.and_then(stamped)) {
                _ if next.is_some_and(|next| next.payload == suspect.payload) => {
                    self.suspect = Some(suspect);
                    Verdict::Repeated
                }
                Some((odd, next)) if self.timeline.is_outlier(odd, next) => Verdict::Outlier,
                _ => Verdict::Genuine(suspect),
            },
        )
    }

    /// Like [`restart_after`](Self::restart_after), but a change of the clock's step counts too.
    pub(super) fn clock_breaks_at(&self, packet: Packet<'_>) -> bool {
        self.timeline.has_jumped() || self.restart_after(packet).is_some()
    }

    #[inline]
    fn read(&self, packet: Packet<'_>) -> Option<Reading> {
        match packet.suits(&self.layout) {
            true => self.layout.read(packet.payload),
            false => self.read_other_form(packet),
        }
    }

    /// With the timestamp as the usual form would give it.
    #[cold]
    fn read_other_form(&self, packet: Packet<'_>) -> Option<Reading> {
        self.other_layouts.iter().find_map(|layout| {
            let mut reading = layout.read(packet.payload)?;
            reading.stamp = self.layout.stamp.write(layout.stamp.read(reading.stamp).0);
            Some(reading)
        })
    }

    /// Decodes a streamed packet. `None` if it does not fit.
    #[inline]
    pub(crate) fn decode(&mut self, packet: Packet<'_>) -> Option<Sample> {
        let reading = self.read(packet)?;
        let place = self
            .timeline
            .place(reading.stamp, packet.arrival, packet.damaged);
        Some(self.finish_at(place, &reading, packet))
    }

    /// Decodes a packet that has no timestamp, and whose `place` the caller has found.
    pub(super) fn decode_placed(&mut self, packet: Packet<'_>, place: Place) -> Option<Sample> {
        let reading = self.read(packet)?;
        Some(self.finish_at(place, &reading, packet))
    }

    #[inline]
    fn finish_at(&mut self, place: Place, reading: &Reading, packet: Packet<'_>) -> Sample {
        if !place.continuous {
            self.host_clock.restart();
        }
        let mut sample = self.finish(reading, packet);
        sample.time = place.time;
        sample.lost = place.lost;
        let due = std::mem::replace(&mut self.timeline.first_due, f64::NAN);
        sample.host_time = self
            .host_clock
            .host_time(place.time, packet.arrival.min(due));
        self.last_times = (reading.stamp, sample.time, sample.host_time);
        sample
    }

    /// Decodes the answer to a poll, which follows no schedule and was measured just now.
    pub(super) fn decode_polled(&mut self, packet: Packet<'_>) -> Option<Sample> {
        let reading = self.read(packet)?;
        let time = self.timeline.place_polled(reading.stamp, packet.arrival);
        let mut sample = self.finish(&reading, packet);
        self.timeline.first_due = f64::NAN;
        sample.time = time;
        sample.host_time = packet.arrival;
        Some(sample)
    }

    #[inline]
    fn finish(&mut self, reading: &Reading, packet: Packet<'_>) -> Sample {
        let mut sample = self.assemble(reading);
        self.check.observe(&sample);
        self.check.in_force().correct(&mut sample);
        sample.complete_after(&mut self.previous_quat);
        sample.sensor_id = packet.id.into();
        sample.arrival_time = packet.arrival;
        sample
    }

    /// The calibrated outputs, still with the wire's signs and frames.
    #[inline]
    fn assemble(&self, reading: &Reading) -> Sample {
        let mut sample = Sample::EMPTY;
        sample.acc_raw = reading.vector(Quantity::AccRaw);
        // No place on earth has no field: these zeros come from a missing magnetometer.
        sample.mag_raw = unless_zero(reading.vector(Quantity::MagRaw));
        if let Some(calibration) = &self.calibration {
            sample.gyr_raw = reading.vector(Quantity::GyrRaw);
            sample.gyr = calibration.gyr.apply(sample.gyr_raw);
            sample.acc = calibration.acc.apply(sample.acc_raw);
            sample.mag = calibration.mag.apply(sample.mag_raw);
        } else {
            sample.gyr_raw = self.choose_gyro(
                reading.vector(Quantity::PreciseGyrRaw),
                reading.vector(Quantity::GyrRaw),
            );
            sample.gyr = self.choose_gyro(
                reading.vector(Quantity::PreciseGyr),
                reading.vector(Quantity::Gyr),
            );
            sample.acc = reading.vector(Quantity::Acc);
            sample.mag = unless_zero(reading.vector(Quantity::Mag));
        }
        let quat = Vector4::from(reading.quat());
        if quat.norm_squared() > 0.0 {
            sample.quat = if self.layout.precision != Precision::Float {
                quat.normalize()
            } else {
                quat
            }
            .into();
        }
        sample.euler = reading.vector(Quantity::Euler);
        sample.lin_acc = reading.vector(Quantity::LinAcc);
        sample.ang_vel = reading.vector(Quantity::AngVel);
        let pressure = pressure(reading);
        // Zero comes before the barometer's first reading, or when none is fitted.
        if pressure != 0.0 {
            sample.pressure = pressure;
            // Where pressure came in whole units, altitude does too.
            let is_unscaled = pressure > reading.scalar(Quantity::Pressure);
            sample.altitude =
                reading.scalar(Quantity::Altitude) * if is_unscaled { 10.0 } else { 1.0 };
        }
        let temperature = reading.scalar(Quantity::Temperature);
        if (pressure, temperature) != (0.0, 0.0) {
            sample.temperature = temperature;
        }
        sample.heave = reading.scalar(Quantity::Heave);
        sample
    }

    #[inline]
    fn choose_gyro(&self, precise: [f32; 3], wide: [f32; 3]) -> [f32; 3] {
        let is_in_range =
            |rates: [f32; 3]| rates.iter().all(|rate| rate.abs() < PRECISE_GYRO_LIMIT);
        match self.gyro {
            GyroChoice::Precise => precise,
            GyroChoice::Wide => wide,
            GyroChoice::Best if wide[0].is_nan() => precise,
            GyroChoice::Best if is_in_range(unless_zero(precise)) && is_in_range(wide) => precise,
            GyroChoice::Best => wide,
        }
    }
}

#[inline]
fn unless_zero(vector: [f32; 3]) -> [f32; 3] {
    if vector == [0.0; 3] {
        [f32::NAN; 3]
    } else {
        vector
    }
}

#[inline]
fn pressure(reading: &Reading) -> f32 {
    /// Old firmware's 16 bits of pascals span 655 hPa; this start covers the ground up to 6 km.
    const LOWEST: f32 = 45_000.0;

    /// Generation 3's 16 bits may count whole kPa instead of hundredths, and then read this low.
    const UNSCALED: std::ops::Range<f32> = 250.0..1300.0;

    let stated = reading.scalar(Quantity::Pressure);
    match reading.scalar(Quantity::PressureLowBits) {
        _ if UNSCALED.contains(&stated) => 100.0 * stated,
        low_bits if low_bits.is_nan() => stated,
        0.0 => 0.0,
        low_bits => LOWEST + (low_bits - LOWEST).rem_euclid(65_536.0),
    }
}
