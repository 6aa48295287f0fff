//! The part of a recording that the options `from`, `to` and `sensors` ask for.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Summary;
use crate::types::query::Query;
use crate::types::record::Record;
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Debug, Default)]
pub(super) struct Excerpt {
    /// In seconds from the recording's first sample.
    span: Option<Range<f64>>,
    /// Names or ids.
    wanted: Option<Vec<String>>,
    /// Their ids, once the recording is known.
    ids: Option<BTreeSet<u32>>,
    origin: Option<f64>,
    has_begun: BTreeSet<u32>,
}

impl Excerpt {
    pub(super) fn from_query(query: &mut Query) -> Result<Self> {
        let (from, to) = (
            query.number("from", 0.0..=1e10)?,
            query.number("to", 0.0..=1e10)?,
        );
        let span = from
            .or(to)
            .map(|_| from.unwrap_or(f64::NEG_INFINITY)..to.unwrap_or(f64::INFINITY));
        if span.as_ref().is_some_and(Range::is_empty) {
            return Err(Error::new(
                ErrorKind::InvalidAddress,
                "option `to` must be later than `from`",
            ));
        }
        let list = |text: &str| Some(text.split(',').map(|it| it.trim().to_owned()).collect());
        Ok(Self {
            span,
            wanted: query.take("sensors", "names or ids", list)?,
            ..Self::default()
        })
    }

    pub(super) fn is_whole(&self) -> bool {
        self.span.is_none() && self.wanted.is_none()
    }

    /// Leaves only the wanted sensors in `summary`.
    pub(super) fn choose(&mut self, summary: Summary) -> Result<Summary> {
        let Some(wanted) = &self.wanted else {
            return Ok(summary);
        };
        let ids = wanted.iter().map(|it| Ok(summary.sensor(it)?.sensor_id));
        let ids = self.ids.insert(ids.collect::<Result<_>>()?);
        let sensors = summary.sensors.into_iter();
        Ok(Summary::of(
            sensors.filter(|it| ids.contains(&it.sensor_id)).collect(),
        ))
    }

    /// False if the record is to be left out.
    pub(super) fn admit(&mut self, record: &mut Record) -> bool {
        let (id, time) = match record {
            _ if self.is_whole() => return true,
            Record::Sample(sample) => {
                self.origin.get_or_insert(sample.moment());
                (Some(sample.sensor_id), Some(sample.moment()))
            }
            Record::Event(origin, event) => (Some(origin.sensor_id), Some(event.host_time)),
            Record::Fix(origin, fix) => (Some(origin.sensor_id), Some(fix.host_time)),
            Record::Sensor(origin, ..) => (Some(origin.sensor_id), None),
            Record::Marker(marker) => (None, Some(marker.host_time)),
            Record::Metadata(..) => (None, None),
        };
        // Half a step of the finest timestamps, so that rounding decides nothing.
        let elapsed = time.map(|time| time - self.origin.unwrap_or(time) + 5e-7);
        let is_wanted = self
            .ids
            .as_ref()
            .zip(id)
            .is_none_or(|(ids, id)| ids.contains(&id))
            && self
                .span
                .as_ref()
                .zip(elapsed)
                .is_none_or(|(span, it)| span.contains(&it));
        if let (true, Record::Sample(sample)) = (is_wanted, record)
            && self.has_begun.insert(sample.sensor_id)
        {
            sample.lost = 0;
        }
        is_wanted
    }
}
