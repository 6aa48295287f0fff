//! Carrying out one request.

use std::time::Duration;

use super::measuring::GyroCalibration;
use super::{Device, Wake};
use crate::simulator::audit::Request;
use crate::simulator::firmware::registers::ID;
use crate::simulator::firmware::{Action, Command, Mode, Status, bytes_of};
use crate::simulator::frame::{ACK, NACK};
use crate::simulator::offset::Offset;

/// How long hung generation 1 firmware waits for its watchdog.
const WATCHDOG: Duration = Duration::from_secs(33);

pub(super) enum Reply {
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
            Some(Command::Do(action)) => self.act(step, action, &request.payload),
            Some(Command::Get(register)) => {
                Reply::Value(bytes_of(self.run.ram.words(register.name)))
            }
            Some(Command::Set(register)) => {
                let words = self.argument(self.firmware.size(&self.config, register));
                let accepted = register.write(&mut self.run.ram, &self.config, &words);
                if register.name == ID {
                    self.run.can_listens_as = self.id();
                }
                self.follow_settings(step);
                if accepted { Reply::Ack } else { Reply::Nack }
            }
            None if self.config.habits.nack_unsupported => Reply::Nack,
            None => Reply::Silence,
        };
        self.answer(step, request.command, reply);
        // The answer still goes out at the old rate.
        if self.config.variant.uart_at_once {
            self.follow_uart_settings();
        }
    }

    fn answer(&mut self, step: u64, command: u16, reply: Reply) {
        let frame = match reply {
            Reply::Ack if self.loses_ack() => return,
            Reply::Ack => self.frame(ACK, &[]),
            Reply::Nack => self.frame(NACK, &[]),
            Reply::Value(payload) => self.frame(command, &payload),
            Reply::Silence => return,
        };
        self.line.send(&frame, self.run.clock.time_of(step + 1));
    }

    fn act(&mut self, step: u64, action: Action, payload: &[u8]) -> Reply {
        match action {
            Action::Read(read) => return Reply::Value(read(&self.status(step))),
            Action::Enter(mode) => return self.enter(step, mode),
            Action::Poll => return self.poll(step),
            Action::SetClock => return self.set_clock(step),
            Action::SetOffset => return self.set_offset(step, self.argument(1)[0]),
            Action::SelfTest => return self.switch_self_test(step, self.argument(1)[0]),
            Action::Upload(program) => return self.upload(step, program, payload),
            Action::UseLog(command) => return self.use_log(step, command),
            Action::Refuse => return Reply::Nack,
            Action::Save => self.save(step),
            Action::FactoryReset => {
                self.run.ram = self.firmware.factory(&self.config);
                self.run.offset = Offset::default();
                self.follow_settings(step);
                self.save(step);
            }
            Action::ZeroClock => self.run.clock.set_count(step, 0),
            Action::CalibrateGyro { seconds } => {
                let ends = step + self.run.clock.steps_in(seconds);
                self.run.gyro_calibration = Some(GyroCalibration { began: step, ends });
            }
            Action::StartMagCalibration => self.run.calibrating_mag = true,
            Action::StopMagCalibration => self.finish_mag_calibration(),
            Action::ArmTrigger => match self.argument(1)[0] {
                0 => self.run.trigger_armed = true,
                1 => self.run.trigger_armed = false,
                _ => {}
            },
            Action::ClearOffset => self.clear_offset(),
            Action::Acknowledge => {}
        }
        Reply::Ack
    }

    fn enter(&mut self, step: u64, mode: Mode) -> Reply {
        let before = std::mem::replace(&mut self.run.mode, mode);
        let time = self.run.clock.time_of(step);
        if mode == Mode::Command {
            self.run.upload = None;
        }
        match (before, mode) {
            (Mode::Command | Mode::Sleep, Mode::Stream) => self.schedule_stream(step),
            (Mode::Stream, Mode::Command) if self.config.habits.cut_frame => {
                let frame = self.data_frame(step);
                self.line.send(&frame[..frame.len() / 2], time);
            }
            (_, Mode::Sleep) if self.config.firmware >= (1, 3, 3) => {
                self.halt_until(time + WATCHDOG, Wake::Restart);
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
        if self.config.variant.obeys_timestamp_reset {
            self.run.clock.set_count(step, count);
        }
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
    pub(super) fn argument(&self, count: usize) -> Vec<u32> {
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
            calibrating_gyro: self.run.gyro_calibration.is_some(),
            self_testing: self.run.self_test.is_some(),
            stamp: self.stamp(step),
        }
    }
}
