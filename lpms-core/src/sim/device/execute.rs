//! Carrying out one request.

use std::time::Duration;

use super::Device;
use crate::sim::audit::Request;
use crate::sim::firmware::{Action, Command, Mode, Status, bytes_of};
use crate::sim::frame::{ACK, NACK};

/// How long hung generation 1 firmware waits for its watchdog.
const WATCHDOG: Duration = Duration::from_secs(33);

enum Reply {
    Ack,
    Nack,
    Value(Vec<u8>),
    Silence,
}

impl Device {
    pub(super) fn execute(&mut self, step: u64, request: &Request) {
        self.run.receive_buffer[..request.payload.len()].copy_from_slice(&request.payload);
        let heard = match self.run.mode {
            Mode::Command => true,
            Mode::Stream if !self.config.habits.deaf_in_stream => true,
            Mode::Stream => self.firmware.heard_in_stream.contains(&request.command),
            Mode::Sleep => (5..=7).contains(&request.command),
        };
        if !heard {
            return;
        }
        let reply = match self.firmware.command(&self.config, request.command) {
            Some(Command::Do(action)) => self.act(step, action),
            Some(Command::Get(register)) => {
                Reply::Value(bytes_of(self.run.ram.words(register.name)))
            }
            Some(Command::Set(register)) => {
                let words = self.argument(self.firmware.size(&self.config, register));
                let accepted = register.write(&mut self.run.ram, &self.config, &words);
                self.follow_settings(step);
                if accepted { Reply::Ack } else { Reply::Nack }
            }
            None if self.config.habits.nack_unsupported => Reply::Nack,
            None => Reply::Silence,
        };
        let frame = match reply {
            Reply::Ack if self.loses_ack() => return,
            Reply::Ack => self.frame(ACK, &[]),
            Reply::Nack => self.frame(NACK, &[]),
            Reply::Value(payload) => self.frame(request.command, &payload),
            Reply::Silence => return,
        };
        self.line.send(&frame, self.run.clock.time_of(step + 1));
    }

    fn act(&mut self, step: u64, action: Action) -> Reply {
        match action {
            Action::Read(read) => return Reply::Value(read(&self.status(step))),
            Action::Enter(mode) => return self.enter(step, mode),
            Action::Poll => return self.poll(step),
            Action::SetClock => return self.set_clock(step),
            Action::Refuse => return Reply::Nack,
            Action::Save => self.save(step),
            Action::FactoryReset => {
                self.run.ram = self.firmware.factory(&self.config);
                self.follow_settings(step);
                self.save(step);
            }
            Action::ZeroClock => self.run.clock.set_count(step, 0),
            Action::CalibrateGyro { seconds } => {
                self.run.gyro_calibration_ends = step + self.run.clock.steps_in(seconds);
            }
            Action::Acknowledge => {}
        }
        Reply::Ack
    }

    fn enter(&mut self, step: u64, mode: Mode) -> Reply {
        let before = std::mem::replace(&mut self.run.mode, mode);
        let time = self.run.clock.time_of(step);
        match (before, mode) {
            (Mode::Command | Mode::Sleep, Mode::Stream) => self.schedule_stream(step),
            (Mode::Stream, Mode::Command) if self.config.habits.cut_frame => {
                let frame = self.data_frame(step);
                self.line.send(&frame[..frame.len() / 2], time);
            }
            (_, Mode::Sleep) if self.config.firmware >= (1, 3, 3) => {
                self.run.watchdog = Some(time + WATCHDOG);
                self.run.waiting.clear();
                return Reply::Silence;
            }
            _ => {}
        }
        Reply::Ack
    }

    fn poll(&mut self, step: u64) -> Reply {
        // Generation 1 answers by running its filter once more, which also counts a tick.
        if self.config.model.generation == 1 && self.config.firmware >= (1, 3, 0) {
            let clock = &mut self.run.clock;
            clock.set_count(step, clock.count(step) + 1);
        }
        self.send_sample(step, self.run.clock.time_of(step + 1));
        Reply::Silence
    }

    fn set_clock(&mut self, step: u64) -> Reply {
        let value = self.argument(1)[0];
        let streaming = self.is_streaming();
        let count = match (self.config.model.generation, self.config.firmware) {
            (1, (_, 0..=2, _)) if streaming => return Reply::Silence,
            (1, (_, 0..=2, _)) => 0,
            (1, (1, 3, 0..=1)) => self
                .run
                .clock
                .steps_in(f32::from_bits(value).into())
                .min(u32::MAX.into()),
            _ => value.into(),
        };
        self.run.clock.set_count(step, count);
        if streaming {
            Reply::Silence
        } else {
            Reply::Ack
        }
    }

    fn save(&mut self, step: u64) {
        self.flash = self.run.ram.clone();
        self.run.clock.stall(step, self.firmware.flash_time);
    }

    /// Some settings change the pace of the main loop.
    fn follow_settings(&mut self, step: u64) {
        let timing = (self.firmware.timing)(&self.config, &self.run.ram);
        self.run.clock.set_tick(step, timing.tick);
    }

    /// With the habit on, every other ACK goes missing, starting with the first.
    fn loses_ack(&mut self) -> bool {
        self.run.acks_owed += 1;
        self.config.habits.drop_acks && self.run.acks_owed % 2 == 1
    }

    /// The first `count` words of the receive buffer, whichever request put them there.
    fn argument(&self, count: usize) -> Vec<u32> {
        let (words, _) = self.run.receive_buffer.as_chunks();
        words[..count]
            .iter()
            .copied()
            .map(u32::from_le_bytes)
            .collect()
    }

    fn status(&self, step: u64) -> Status<'_> {
        Status {
            config: &self.config,
            ram: &self.run.ram,
            mode: self.run.mode,
            calibrating_gyro: step < self.run.gyro_calibration_ends,
            stamp: self.stamp(step),
        }
    }
}
