//! Sensors as the ROS 2 topics of REP 145, over DDS and with no ROS installation.

#![deny(unsafe_code)]

mod dds;
mod diagnostics;
mod imu;
mod noise;

use std::sync::Arc;
use std::time::{Duration, Instant};

use lpms_core::outlet::Url;
use lpms_core::{Group, Publisher, Result};

use crate::dds::Domain;
use crate::diagnostics::Diagnostics;
use crate::imu::{Options, Topics, Uncertainties};

/// The scheme of its URLs: `ros2:` or `ros2:/NAMESPACE`.
pub const SCHEME: &str = "ros2";
const REPORT_PERIOD: Duration = Duration::from_secs(1);

/// The part of a ROS node that no sample drives. [`start`] gives it.
pub struct Node {
    diagnostics: Diagnostics,
    uncertainties: Arc<Uncertainties>,
    next_report: Instant,
}

/// Publishes `group` under `url`, in the domain that `ROS_DOMAIN_ID` names.
pub fn start(group: &Group, url: &str) -> Result<(Publisher, Node)> {
    let mut node = None;
    let publisher = Publisher::through(group, url, |url: &mut Url| {
        let options = Options::take(url)?;
        let (domain, uncertainties) = (Domain::join()?, Arc::<Uncertainties>::default());
        node = Some(Node {
            diagnostics: Diagnostics::new(&domain)?,
            uncertainties: Arc::clone(&uncertainties),
            next_report: Instant::now(),
        });
        Ok(Box::new(Topics {
            domain,
            options,
            uncertainties,
        }))
    })?;
    Ok((publisher, node.expect("the outlet has been opened")))
}

impl Node {
    /// Call it several times a second, with the same group.
    pub fn tend(&mut self, group: &Group) {
        let estimates = group
            .sensors()
            .iter()
            .map(|sensor| sensor.estimate().ok().flatten());
        let uncertainties = estimates
            .map(|it| it.map_or(f64::NAN, |it| it.uncertainty))
            .collect();
        *self.uncertainties.lock() = uncertainties;
        if Instant::now() >= self.next_report {
            self.next_report = Instant::now() + REPORT_PERIOD;
            self.diagnostics.report(group);
        }
    }
}
