//! Generation 1's firmware and bootloader upload.

use std::time::Duration;

use super::execute::Reply;
use super::{Device, Wake};
use crate::simulator::firmware::Program;
use crate::simulator::frame::NACK;

const PAGE: usize = 256;
/// The bootloader copies this much, whatever was sent.
const APPLICATION_SIZE: usize = 504 * PAGE;
/// From the last page until the firmware looks for its bootloader.
const HANDOVER_TIME: Duration = Duration::from_secs(1);
const INSTALL_TIME: Duration = Duration::from_secs(6);

/// An upload that has had its page count.
#[derive(Debug)]
pub(super) struct Upload {
    program: Program,
    pages: u32,
    image: Vec<u8>,
}

/// The programs in flash. An image is `None` until an upload touches it.
#[derive(Debug)]
pub(super) struct Programs {
    application: Option<Vec<u8>>,
    bootloader: Option<Vec<u8>>,
    bootloader_works: bool,
    application_works: bool,
}

impl Programs {
    pub fn shipped(bootloader_works: bool) -> Self {
        Self {
            application: None,
            bootloader: None,
            bootloader_works,
            application_works: true,
        }
    }
}

/// Whether the first word is a stack pointer into RAM, which is all that the sensor asks of a program.
fn can_start(image: &[u8]) -> bool {
    image
        .first_chunk()
        .is_some_and(|word| u32::from_le_bytes(*word) & 0x2FFE_0000 == 0x2000_0000)
}

impl Device {
    /// The firmware that an upload installed, with the padding of its last page, or `None` while the
    /// sensor has the one that it was shipped with.
    pub fn installed_firmware(&self) -> Option<&[u8]> {
        self.programs.application.as_deref()
    }

    /// What uploads have left in the bootloader's place, even unfinished ones, or `None` if none began.
    pub fn installed_bootloader(&self) -> Option<&[u8]> {
        self.programs.bootloader.as_deref()
    }

    /// Whether the firmware is being overwritten, or can never start again.
    pub fn is_without_firmware(&self) -> bool {
        !self.programs.application_works
    }

    pub(super) fn upload(&mut self, step: u64, program: Program, payload: &[u8]) -> Reply {
        match (&mut self.run.upload, <[u8; 4]>::try_from(payload)) {
            (None, Ok(pages)) => self.begin_upload(step, program, u32::from_le_bytes(pages)),
            // Nothing says which page this is, so one that comes twice shifts all the rest.
            (Some(upload), _) if upload.program == program && payload.len() == PAGE => {
                upload.image.extend(payload);
                if program == Program::Bootloader {
                    let in_flash = self.programs.bootloader.get_or_insert_default();
                    in_flash.extend(payload);
                }
                self.finish_upload_if_complete(step);
            }
            _ if program == Program::Application => return Reply::Nack,
            _ => return Reply::Silence,
        }
        Reply::Ack
    }

    fn begin_upload(&mut self, step: u64, program: Program, pages: u32) {
        self.run.clock.stall(step, self.firmware.flash_time);
        // Firmware waits in a spare sector, but a bootloader is written in place.
        if program == Program::Bootloader {
            self.programs.bootloader = Some(Vec::new());
            self.programs.bootloader_works = false;
        }
        self.run.upload = Some(Upload {
            program,
            pages,
            image: Vec::new(),
        });
    }

    fn finish_upload_if_complete(&mut self, step: u64) {
        let is_complete = |upload: &mut Upload| upload.image.len() / PAGE >= upload.pages as usize;
        let Some(Upload { program, image, .. }) = self.run.upload.take_if(is_complete) else {
            return;
        };
        match program {
            Program::Bootloader => self.programs.bootloader_works = can_start(&image),
            Program::Application => {
                let time = self.run.clock.time_of(step + 1) + HANDOVER_TIME;
                self.halt_until(time, Wake::HandOver(image));
            }
        }
    }

    pub(super) fn hand_over(&mut self, time: Duration, mut image: Vec<u8>) {
        if !self.programs.bootloader_works {
            self.line.send(&self.frame(NACK, &[]), time);
            return;
        }
        self.flash = self.firmware.factory(&self.config);
        self.programs.application = Some(Vec::new());
        self.programs.application_works = false;
        image.truncate(APPLICATION_SIZE);
        self.halt_until(time + INSTALL_TIME, Wake::Installed(image));
    }

    pub(super) fn start_installed(&mut self, time: Duration, image: Vec<u8>) {
        self.programs.application_works = can_start(&image);
        self.programs.application = Some(image);
        self.restart(time);
    }
}
