//! However an upload is disturbed, the sensor ends with a whole firmware and its calibration.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::rig::Rig;
use crate::driver::Reporter;
use crate::protocol::image::{Image, Target};
use crate::settings::{self, Role, Value};
use crate::{ErrorKind, Result, State};

const PAGES: usize = 40;
/// The slow stream keeps hundreds of uploads quick.
const SENSOR: &str = "cu?rate=10";

/// No two pages are alike, so a shifted image shows.
pub(super) fn program(target: Target, length: usize) -> Vec<u8> {
    let entry = if target == Target::Firmware {
        0x0800_0191
    } else {
        0x0806_0191
    };
    let mut bytes = [0x2001_0000, entry].map(u32::to_le_bytes).concat();
    let mut random = fastrand::Rng::with_seed(4);
    bytes.resize_with(length, || random.u8(..));
    bytes
}

pub(super) fn read_calibration(rig: &mut Rig) -> Vec<(String, Value)> {
    let mut values = rig.ask(async |session| session.snapshot().await).unwrap();
    values.retain(|(name, _)| settings::find(name).unwrap().role == Role::Calibration);
    values
}

struct Trial {
    rig: Rig,
    target: Target,
    bytes: Vec<u8>,
    calibration: Vec<(String, Value)>,
    reporter: Arc<Reporter>,
    result: mpsc::Receiver<Result<()>>,
}

impl Trial {
    fn start(spec: &str, target: Target) -> Self {
        Self::start_on(Rig::connected(spec), target, program(target, PAGES * 256))
    }

    fn start_on(mut rig: Rig, target: Target, bytes: Vec<u8>) -> Self {
        let calibration = read_calibration(&mut rig);
        assert!(calibration.len() >= 7);
        let reporter = Arc::<Reporter>::default();
        let image = Image::new(bytes.clone(), target).unwrap();
        let (values, told) = (calibration.clone(), Arc::clone(&reporter));
        rig.sent.clear();
        let result = rig.start(async move |session| session.upload(&image, &values, &told).await);
        Self {
            rig,
            target,
            bytes,
            calibration,
            reporter,
            result,
        }
    }

    /// Runs until the page of this number has just been sent. Page 0 is the page count.
    fn run_to_page(&mut self, page: usize) {
        self.rig.name += &format!(", {:?} at page {page}", self.target);
        let uploads = |rig: &Rig| {
            rig.commands()
                .iter()
                .filter(|command| matches!(command, 2 | 3))
                .count()
        };
        self.rig
            .run_until(Duration::from_secs(20), |rig| uploads(rig) > page);
        assert_eq!(uploads(&self.rig), page + 1);
    }

    /// Applies `harm` to the frame of this page, the first time only.
    fn harm_page(&mut self, page: usize, harm: fn(&mut Vec<u8>)) {
        let mut seen = 0;
        self.rig.name += &format!(", {:?} at page {page}", self.target);
        self.rig.obstruct = Box::new(move |frame| {
            if matches!(frame[..], [0x3A, _, _, 2 | 3, ..]) {
                if seen == page {
                    harm(frame);
                }
                seen += 1;
            }
        });
    }

    /// Runs while the sensor's bytes are kept from the driver, and gives them.
    fn withhold(&mut self, seconds: f64) -> Vec<u8> {
        let kept = Rc::new(RefCell::new(Vec::new()));
        let keeper = Rc::clone(&kept);
        self.rig.interfere = Box::new(move |bytes| keeper.borrow_mut().append(bytes));
        self.rig.run_for(seconds);
        self.rig.interfere = Box::new(|_| {});
        kept.take()
    }

    /// Cuts the link both ways, until the flag is cleared.
    fn cut_link(&mut self) -> Rc<Cell<bool>> {
        let is_cut = Rc::new(Cell::new(true));
        for direction in [&mut self.rig.interfere, &mut self.rig.obstruct] {
            let is_cut = Rc::clone(&is_cut);
            *direction = Box::new(move |bytes| bytes.retain(|_| !is_cut.get()));
        }
        is_cut
    }

    fn finish(&mut self) -> Result<()> {
        self.rig.finish(&self.result)
    }

    /// The old firmware, or else the whole new one.
    fn assert_installed(&self, expected: bool) {
        let device = &self.rig.device;
        let (image, other) = match self.target {
            Target::Firmware => (device.installed_firmware(), device.installed_bootloader()),
            Target::Bootloader => (
                device.installed_bootloader().filter(|_| expected),
                device.installed_firmware(),
            ),
        };
        assert!(
            image == expected.then_some(&self.bytes[..]),
            "{}",
            self.rig.name
        );
        assert!(
            other.is_none() && !device.is_without_firmware(),
            "{}",
            self.rig.name
        );
    }

    /// Moves the sensor to a new connection, through a power cycle, so that only its flash counts.
    fn reconnect(&mut self) {
        self.rig.interfere = Box::new(|_| {});
        self.rig.obstruct = Box::new(|_| {});
        self.rig.reboot_and_reconnect();
    }

    fn assert_calibration_is_in_flash(&mut self) {
        self.reconnect();
        assert_eq!(
            read_calibration(&mut self.rig),
            self.calibration,
            "{}",
            self.rig.name
        );
    }

    /// Finishes, and checks that the result tells the truth, the data flows and the calibration is safe.
    fn conclude(mut self, failure: Option<ErrorKind>) {
        let result = self.finish();
        assert_eq!(
            result.as_ref().err().map(crate::Error::kind),
            failure,
            "{}: {result:?}",
            self.rig.name
        );
        self.assert_installed(failure.is_none());
        if self.rig.state == State::Streaming {
            self.rig.samples.clear();
            self.rig.run_for(0.25);
            assert!(self.rig.samples.len() >= 2, "{}", self.rig.name);
            self.rig.close();
        }
        self.assert_calibration_is_in_flash();
    }
}

/// Every page of firmware, and the telling ones of a bootloader. Page 0 is the page count.
fn at_each_page(disturb: impl Fn(&mut Trial, usize) -> Option<ErrorKind>) {
    let firmware = (0..=PAGES).map(|page| (Target::Firmware, page));
    let bootloader = [0, 1, PAGES - 1, PAGES].map(|page| (Target::Bootloader, page));
    for (target, page) in firmware.chain(bootloader) {
        let mut trial = Trial::start(SENSOR, target);
        let failure = disturb(&mut trial, page);
        trial.conclude(failure);
    }
}

/// Only the last page of firmware is not followed by a fresh start: the sensor might be installing.
fn after_a_harmed_page(trial: &Trial, page: usize) -> Option<ErrorKind> {
    (page == PAGES && trial.target == Target::Firmware).then_some(ErrorKind::Timeout)
}

#[test]
fn firmware_is_installed_on_every_link_and_the_calibration_put_back() {
    for spec in [
        "cu",
        "b",
        "curs?limit_link=1",
        "curs?sensor_baud=921600&sensor_id=7",
        "curs?sensor_baud=57600&rate=10",
        "cu?firmware=1.2.8",
        "cu?poll=20",
        "cu?distortion=0",
    ] {
        Trial::start(spec, Target::Firmware).conclude(None);
    }
}

#[test]
fn an_upload_is_a_page_count_and_padded_pages_with_the_checksum_of_words() {
    let mut bytes = program(Target::Firmware, 299 * 256);
    bytes.push(0xFF);
    let mut trial = Trial::start_on(Rig::connected("cu?sensor_id=1"), Target::Firmware, bytes);
    trial.finish().unwrap();
    let frames = trial.rig.sent.iter().map(|(_, frame)| frame);
    let frames: Vec<_> = frames.filter(|frame| frame[3] == 2).collect();
    assert_eq!(
        *frames[0],
        [0x3A, 1, 0, 2, 0, 4, 0, 0x2C, 1, 0, 0, 0x34, 0, 0x0D, 0x0A]
    );
    let last = [
        &[0x3A, 1, 0, 2, 0, 0, 1][..],
        &[0xFF; 256],
        &[3, 0, 0x0D, 0x0A],
    ]
    .concat();
    assert_eq!((frames.len(), frames[300]), (301, &last));
    assert_eq!(trial.rig.info.sensor_id, 0);
}

#[test]
fn a_lost_page_never_shortens_the_image() {
    at_each_page(|trial, page| {
        trial.harm_page(page, Vec::clear);
        after_a_harmed_page(trial, page)
    });
}

#[test]
fn a_damaged_page_never_enters_the_image() {
    at_each_page(|trial, page| {
        trial.harm_page(page, |frame| frame[8] ^= 0x40);
        after_a_harmed_page(trial, page)
    });
}

#[test]
fn a_cut_off_page_does_not_swallow_the_fresh_start() {
    at_each_page(|trial, page| {
        trial.harm_page(page, |frame| frame.truncate(9));
        after_a_harmed_page(trial, page)
    });
}

#[test]
fn a_lost_ack_never_repeats_a_page() {
    at_each_page(|trial, page| {
        trial.run_to_page(page);
        assert_eq!(trial.withhold(2.0).len(), 11);
        None
    });
}

#[test]
fn a_late_ack_does_not_pass_for_another() {
    at_each_page(|trial, page| {
        trial.run_to_page(page);
        // Just past the driver's patience, so that it lands among the steps of the fresh start.
        let patience = if page == 0 { 5.0 } else { 3.0 };
        let mut late = trial.withhold(patience + [0.001, 0.005, 0.1, 0.5][page % 4]);
        trial.rig.interfere = Box::new(move |bytes| drop(bytes.splice(..0, late.drain(..))));
        None
    });
}

#[test]
fn a_cancel_counts_until_the_last_page() {
    at_each_page(|trial, page| {
        trial.run_to_page(page);
        trial.reporter.cancel();
        (page < PAGES).then_some(ErrorKind::Cancelled)
    });
}

#[test]
fn a_close_after_the_last_page_waits_for_the_calibration() {
    at_each_page(|trial, page| {
        trial.run_to_page(page);
        trial.rig.begin_closing();
        trial
            .rig
            .run_until(Duration::from_secs(30), |rig| rig.state == State::Ended);
        assert_eq!(trial.rig.state, State::Ended);
        (page < PAGES).then_some(ErrorKind::Closed)
    });
}

#[test]
fn a_dead_link_leaves_the_old_firmware_and_says_so() {
    for page in 0..PAGES {
        let mut trial = Trial::start(SENSOR, Target::Firmware);
        trial.run_to_page(page);
        trial.cut_link();
        let error = trial.finish().unwrap_err();
        assert!(
            error.to_string().contains("keeps its old firmware"),
            "{error}"
        );
        trial.rig.close();
        trial.assert_installed(false);
        trial.assert_calibration_is_in_flash();
    }
}

#[test]
fn a_link_that_returns_after_a_failed_upload_can_still_be_closed() {
    let mut trial = Trial::start(SENSOR, Target::Firmware);
    trial.run_to_page(5);
    let is_cut = trial.cut_link();
    trial.finish().unwrap_err();
    is_cut.set(false);
    trial.rig.run_for(3.0);
    assert_eq!(trial.rig.state, State::Streaming);
    trial.rig.close();
}

#[test]
fn a_link_that_is_down_for_the_installation_and_the_first_search_is_waited_for() {
    let mut trial = Trial::start(SENSOR, Target::Firmware);
    trial.run_to_page(PAGES);
    let is_cut = trial.cut_link();
    trial.rig.run_for(24.0);
    is_cut.set(false);
    trial.conclude(None);
}

#[test]
fn a_link_that_dies_after_the_last_page_leaves_the_calibration_to_the_backup() {
    let mut trial = Trial::start(SENSOR, Target::Firmware);
    trial.run_to_page(PAGES);
    trial.cut_link();
    trial.finish().unwrap_err();
    trial.assert_installed(true);
    trial.reconnect();
    assert_ne!(read_calibration(&mut trial.rig), trial.calibration);
    let backup = trial.calibration.clone();
    let restored = trial.rig.ask(async move |session| {
        session.restore(&backup).await?;
        session.save().await
    });
    restored.unwrap();
    trial.assert_calibration_is_in_flash();
}

#[test]
fn a_link_that_loses_every_other_ack_never_completes_an_image() {
    Trial::start("cu?drop_acks=1", Target::Firmware).conclude(Some(ErrorKind::Timeout));
}

#[test]
fn a_missing_bootloader_is_reported_even_if_the_nack_is_lost() {
    Trial::start("cu?bootloader=0", Target::Firmware).conclude(Some(ErrorKind::Refused));

    let mut trial = Trial::start("cu?bootloader=0", Target::Firmware);
    trial.run_to_page(PAGES);
    trial.rig.run_for(0.5);
    assert_eq!(
        trial.withhold(1.0),
        [0x3A, 0, 0, 1, 0, 0, 0, 1, 0, 0x0D, 0x0A]
    );
    trial.conclude(Some(ErrorKind::Timeout));
}

#[test]
fn a_new_bootloader_lets_firmware_be_installed() {
    let mut trial = Trial::start("cu?bootloader=0", Target::Bootloader);
    trial.finish().unwrap();
    let mut trial = Trial::start_on(
        trial.rig,
        Target::Firmware,
        program(Target::Firmware, 10_240),
    );
    trial.finish().unwrap();
    assert!(trial.rig.device.installed_firmware() == Some(&trial.bytes[..]));
}

#[test]
fn later_generations_are_refused_without_a_byte() {
    for spec in ["cu2", "cu3"] {
        let mut rig = Rig::connected(spec);
        rig.sent.clear();
        let image = Image::new(program(Target::Firmware, 10_240), Target::Firmware).unwrap();
        let result =
            rig.ask(async move |session| session.upload(&image, &[], &Reporter::default()).await);
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Unsupported);
        assert_eq!(rig.sent, []);
    }
}

#[test]
fn a_sensor_with_an_id_is_found_at_either_factory_id_without_a_sweep_of_baud_rates() {
    for (firmware, factory_id) in [("1.2.0", 1), ("1.3.5", 0)] {
        let spec = format!("{SENSOR}&firmware={firmware}&sensor_id=3&id=3");
        let mut trial = Trial::start(&spec, Target::Firmware);
        trial.finish().unwrap();
        trial.assert_installed(true);
        let Rig { info, sent, .. } = &trial.rig;
        assert_eq!(info.sensor_id, factory_id);
        assert!(sent.iter().all(|(baud, _)| *baud == info.baud), "{spec}");
        assert_eq!(read_calibration(&mut trial.rig), trial.calibration);
    }
}
