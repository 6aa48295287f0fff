//! Tells a sensor that lost its power from one that only lost its link.

use std::mem;

use lpms_core::Sample;

/// The library reports the two alike, but only the first restarts the sensor's clock.
#[derive(Default)]
pub(super) struct Outages {
    /// The newest sample's time on the sensor's clock, in seconds.
    last_time: f64,
    has_just_returned: bool,
}

impl Outages {
    pub(super) fn note_return(&mut self) {
        self.has_just_returned = true;
    }

    /// Whether the sensor's next samples show a reboot in the outage before them.
    pub(super) fn hid_a_reboot(&mut self, samples: &[Sample]) -> bool {
        let (Some(first), Some(last)) = (samples.first(), samples.last()) else {
            return false;
        };
        let earlier = mem::replace(&mut self.last_time, last.time);
        mem::take(&mut self.has_just_returned) && first.time < earlier
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_clock_that_goes_back_in_an_outage_is_a_reboot() {
        let mut outages = Outages::default();
        let mut next = |has_returned, time| {
            if has_returned {
                outages.note_return();
            }
            let mut sample = Sample::default();
            sample.time = time;
            assert!(!outages.hid_a_reboot(&[]));
            outages.hid_a_reboot(&[sample])
        };
        assert!(!next(false, 60.0));
        assert!(!next(true, 65.0), "only the link was lost");
        assert!(next(true, 2.0));
        assert!(!next(false, 0.0), "the user has reset the clock");
    }
}
