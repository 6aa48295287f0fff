//! Open Sound Control 1.0: a bundle for each sample.

use std::io;

use super::udp::Udp;
use super::{Note, Outlet, Rows, Sink, Subject, Table, Url};
use crate::{Fix, Result, Sample};

/// Its time tag means "at once". A real time would make a listener with a slower clock hold it back.
const BUNDLE: &[u8] = b"#bundle\0\0\0\0\0\0\0\0\x01";
/// A bundle of these bytes still fits an Ethernet frame after one more message.
const FULL: usize = 1300;

#[derive(Clone)]
pub(super) struct Osc {
    udp: Udp,
    bundle: Bundle,
    /// The samples lost since the last bundle.
    lost: u32,
}

impl Osc {
    pub(super) fn new(url: &mut Url) -> Result<Self> {
        Ok(Self {
            udp: Udp::new(url, 9000, f64::INFINITY)?,
            bundle: Bundle::default(),
            lost: 0,
        })
    }
}

impl Outlet for Osc {
    fn open(&self, _: &Subject) -> Result<Box<dyn Sink>> {
        Ok(Box::new(self.clone()))
    }

    fn open_table(&self, table: &Table) -> Result<Box<dyn Rows>> {
        Ok(Box::new((self.clone(), table.clone())))
    }

    fn announce(&self, note: Note<'_>) -> bool {
        let mut bundle = Bundle::default();
        match note {
            Note::Marker(marker) => bundle.begin().add(&["marker"], &[marker.text.as_str()]),
            Note::Event(title, event) => bundle
                .begin()
                .add(&[title, "event"], &[event.kind.name(), &event.message]),
        };
        // The samples that fail for the same reason are counted.
        let _ = self.udp.send(&bundle.0);
        true
    }
}

impl Sink for Osc {
    fn send(&mut self, sample: &Sample, sensor: &Subject) -> io::Result<()> {
        self.lost = self.lost.saturating_add(sample.lost);
        if !self.udp.is_due(sample.host_time) {
            return Ok(());
        }
        let (bundle, title) = (self.bundle.begin(), sensor.title.as_str());
        bundle.add(&[title, "time"], &[sample.time as f32]);
        bundle.add(&[title, "lost"], &[std::mem::take(&mut self.lost)]);
        bundle.add(&[title, "flags"], &[sample.flags.bits()]);
        for (column, values) in Sample::output_columns().zip(sample.outputs()) {
            if sample.fields.contains(column.field) {
                bundle.add(&[title, column.name], values);
            }
        }
        self.udp.send(&bundle.0)
    }

    fn send_fix(&mut self, fix: &Fix, sensor: &Subject) -> io::Result<()> {
        let bundle = self.bundle.begin();
        for ((name, _), number) in Fix::COLUMNS
            .into_iter()
            .zip(fix.to_row())
            .filter(|it| !it.1.is_nan())
        {
            bundle.add(&[&sensor.title, "gnss", name], &[number]);
        }
        self.udp.send(&bundle.0)
    }
}

impl Rows for (Osc, Table) {
    fn send(&mut self, host_time: f64, row: &[f64]) -> io::Result<()> {
        let (Osc { udp, bundle, .. }, table) = self;
        if !udp.is_due(host_time) {
            return Ok(());
        }
        let mut numbers = row.iter().map(|&number| number as f32);
        bundle.begin();
        for quantity in &table.quantities {
            if bundle.0.len() > FULL {
                udp.send(&bundle.0)?;
                bundle.begin();
            }
            let values = Vec::from_iter(numbers.by_ref().take(quantity.elements.len().max(1)));
            if !values.iter().all(|value| value.is_nan()) {
                bundle.add(&[table.title, quantity.path[0], quantity.path[1]], &values);
            }
        }
        udp.send(&bundle.0)
    }
}

#[derive(Clone, Default)]
struct Bundle(Vec<u8>);

impl Bundle {
    fn begin(&mut self) -> &mut Self {
        self.0.clear();
        self.0.extend(BUNDLE);
        self
    }

    /// Adds a message to the address `/lpms` followed by `path`.
    fn add<T: Argument>(&mut self, path: &[&str], arguments: &[T]) -> &mut Self {
        let (start, body) = (self.0.len(), self.0.len() + 4);
        self.0.extend(b"\0\0\0\0/lpms");
        for part in path.iter().filter(|part| !part.is_empty()) {
            self.0.push(b'/');
            self.0.extend(part.as_bytes());
        }
        end_text(&mut self.0);
        self.0.push(b',');
        self.0.extend(arguments.iter().map(|_| T::TAG));
        end_text(&mut self.0);
        arguments.iter().for_each(|it| it.put(&mut self.0));
        let size = (self.0.len() - body) as u32;
        self.0[start..body].copy_from_slice(&size.to_be_bytes());
        self
    }
}

fn end_text(out: &mut Vec<u8>) {
    out.resize((out.len() + 1).next_multiple_of(4), 0);
}

trait Argument {
    const TAG: u8;
    fn put(&self, out: &mut Vec<u8>);
}

impl Argument for f32 {
    const TAG: u8 = b'f';
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.to_be_bytes());
    }
}

/// Not every listener knows it, but a float holds a position only to a metre.
impl Argument for f64 {
    const TAG: u8 = b'd';
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.to_be_bytes());
    }
}

impl Argument for u32 {
    const TAG: u8 = b'i';
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(i32::try_from(*self).unwrap_or(i32::MAX).to_be_bytes());
    }
}

impl Argument for &str {
    const TAG: u8 = b's';
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.bytes().filter(|&byte| byte != 0));
        end_text(out);
    }
}
