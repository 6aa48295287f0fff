//! Lab Streaming Layer: a stream for each sensor, and one for the markers and events of all.

use std::io;
use std::sync::OnceLock;

use parking_lot::Mutex;

use super::{Note, Outlet, Rows, Sink, Subject, Table, Url};
use crate::link::lsl::{self, Channels, ClockLead, Element, Lsl, layout};
use crate::{Error, ErrorKind, Fields, Fix, Info, Result, Sample};

pub(super) struct Streams {
    lsl: &'static Lsl,
    name: Option<String>,
    /// Named after the first sensor, unless the URL has a name.
    notes: OnceLock<Mutex<Timed>>,
}

/// A stream that takes its times as `host_time`.
struct Timed {
    outlet: lsl::Outlet,
    lead: ClockLead,
}

impl Streams {
    pub(super) fn new(url: &mut Url) -> Result<Self> {
        let name = Some(url.place.clone()).filter(|name| !name.is_empty());
        if name.as_deref().is_some_and(|name| !lsl::is_name(name)) {
            return Err(Error::new(
                ErrorKind::InvalidAddress,
                format!("it needs {}", lsl::NAME),
            ));
        }
        url.finish()?;
        Ok(Self {
            lsl: Lsl::load()?,
            name,
            notes: OnceLock::new(),
        })
    }

    fn offer(
        &self,
        names: [&str; 3],
        channels: Channels,
        rate: f64,
        description: &[Element],
    ) -> Result<Timed> {
        Ok(Timed {
            outlet: self.lsl.offer(names, channels, rate, description)?,
            lead: ClockLead::new(self.lsl),
        })
    }

    /// A stream of numbers. `more` describes it beyond its channels.
    fn offer_numbers(
        &self,
        names: [&str; 3],
        channels: impl Iterator<Item = Element>,
        rate: f64,
        more: Vec<Element>,
    ) -> Result<Timed> {
        let channels = Vec::from_iter(channels);
        let count = Channels::Numbers(channels.len());
        let mut description = vec![Element::Parent("channels", channels)];
        description.extend(more);
        self.offer(names, count, rate, &description)
    }

    fn offer_fixes(&self, sensor_name: &str, info: &Info) -> Result<Timed> {
        let name = format!("{sensor_name}-gnss");
        let source = format!("fixes-of-{}", layout::source_id(&name, info));
        let columns = Fix::COLUMNS[2..].iter();
        let channels = columns.map(|&(label, unit)| channel(label.into(), unit));
        self.offer_numbers([&name, "GPS", &source], channels, 0.0, Vec::new())
    }

    fn offer_notes(&self, first: &Subject) -> Result<()> {
        if self.notes.get().is_none() {
            let name = format!("{}-markers", self.name.as_ref().unwrap_or(&first.title));
            let source = format!("markers-of-{}", layout::source_id(&name, &first.info));
            let stream = self.offer([&name, "Markers", &source], Channels::OneText, 0.0, &[])?;
            self.notes.get_or_init(|| Mutex::new(stream));
        }
        Ok(())
    }
}

impl Outlet for Streams {
    fn open(&self, sensor: &Subject) -> Result<Box<dyn Sink>> {
        let Subject { title, info, .. } = sensor;
        let name = match &self.name {
            None => title.clone(),
            Some(name) if sensor.is_alone => name.clone(),
            Some(name) => format!("{name}-{title}"),
        };
        let outputs = Sample::output_columns().filter(|column| info.fields.contains(column.field));
        let outputs = outputs.flat_map(|column| column.titles().map(|label| (label, column.unit)));
        let tail = layout::TAIL.map(|(label, unit)| (label.to_owned(), unit));
        let channels = outputs
            .chain(tail)
            .map(|(label, unit)| channel(label, unit));
        let acquisition = [
            ("manufacturer", "LP-RESEARCH"),
            ("model", &info.model),
            ("serial_number", &info.serial_number),
            ("frames", &info.frames.to_string()),
        ];
        let description = vec![
            Element::Parent(
                "acquisition",
                acquisition
                    .map(|(key, text)| Element::Value(key, text.into()))
                    .into(),
            ),
            layout::describe(info),
        ];
        self.offer_notes(sensor)?;
        let source = layout::source_id(&name, info);
        Ok(Box::new(Samples {
            fixes: info
                .has_gnss()
                .then(|| self.offer_fixes(&name, info))
                .transpose()?,
            stream: self.offer_numbers(
                [&name, "MoCap", &source],
                channels,
                info.rate,
                description,
            )?,
            fields: info.fields,
            next_index: 0,
            row: Vec::new(),
        }))
    }

    fn open_table(&self, table: &Table) -> Result<Box<dyn Rows>> {
        let name = self.name.as_deref().unwrap_or(table.title);
        let labelled = table
            .quantities
            .iter()
            .flat_map(|it| it.titles().map(|label| channel(label, it.unit)));
        let source = format!("lpms-{}/{name}", table.title);
        let stream =
            self.offer_numbers([name, "MoCap", &source], labelled, table.rate, Vec::new())?;
        Ok(Box::new(stream))
    }

    fn announce(&self, note: Note<'_>) -> bool {
        let (text, host_time) = match note {
            Note::Marker(marker) => (marker.text.clone(), marker.host_time),
            Note::Event(title, event) => {
                let text = format!("{title}: {}: {}", event.kind.name(), event.message);
                (
                    text.trim_end_matches([':', ' ']).to_owned(),
                    event.host_time,
                )
            }
        };
        self.notes.get().is_some_and(|stream| {
            let Timed { outlet, lead } = &mut *stream.lock();
            outlet.push_text(&text, host_time - lead.seconds())
        })
    }
}

fn channel(label: String, unit: &str) -> Element {
    Element::Parent(
        "channel",
        vec![
            Element::Value("label", label),
            Element::Value("unit", unit.into()),
        ],
    )
}

struct Samples {
    stream: Timed,
    fixes: Option<Timed>,
    fields: Fields,
    next_index: u64,
    row: Vec<f64>,
}

impl Sink for Samples {
    fn send(&mut self, sample: &Sample, _: &Subject) -> io::Result<()> {
        let index = self.next_index + u64::from(sample.lost);
        self.next_index = index + 1;
        layout::put(&mut self.row, self.fields, sample, index);
        self.stream.send(sample.host_time, &self.row)
    }

    fn send_fix(&mut self, fix: &Fix, _: &Subject) -> io::Result<()> {
        self.fixes
            .as_mut()
            .map_or(Ok(()), |it| it.send(fix.host_time, &fix.to_row()[2..]))
    }
}

impl Rows for Timed {
    fn send(&mut self, host_time: f64, row: &[f64]) -> io::Result<()> {
        match self.outlet.push(row, host_time - self.lead.seconds()) {
            true => Ok(()),
            false => Err(io::Error::other("liblsl refused it")),
        }
    }
}
