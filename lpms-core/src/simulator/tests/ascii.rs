use super::*;
use crate::simulator::ascii;
use crate::simulator::packet::{Layout, Stamp};

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

/// The numbers of the first record that a level sensor of generation 1 streams.
fn first_record(options: &str) -> Vec<String> {
    let mut host = Host::new(&format!("curs?uart_format=ascii&motion=level&{options}"));
    text(host.listen(10))
        .trim_matches(['\x02', '\x03'])
        .split_terminator(',')
        .map(String::from)
        .collect()
}

#[test]
fn generation_1_makes_the_documented_record() {
    let mut host = Host::new("curs?uart_format=ascii&motion=spin&noise=0&distortion=0&bits=16");
    let first = text(host.listen(10));
    assert!(first.starts_with("\x0210,0,0,500,0,0,-1000,"), "{first:?}");

    let layout = Layout {
        outputs: 0x26_1C00,
        sixteen_bit: false,
        radians: true,
        euler_only: false,
    };
    let stamp = Stamp {
        count: 5000,
        seconds: 12.5,
    };
    assert_eq!(
        ascii::generation_1(host.device.config(), layout, stamp, &documented_readings()),
        "\x0212500,0,0,500,0,0,-1000,1000,1732,-4000,965,0,0,-258,0,0,523,0,0,0,\x03"
    );
}

#[test]
fn generation_1_scales_time_and_pressure_by_version() {
    for (firmware, time, pressure) in [
        ("1.3.1", "100", "1008"),
        ("1.3.4", "10", "1008"),
        ("1.3.5", "10", "100"),
    ] {
        let record = first_record(&format!("outputs=0x200&firmware={firmware}"));
        let whole_units = &record[1][..record[1].len() - 2];
        assert_eq!(
            (record.len(), &record[0][..], whole_units),
            (2, time, pressure)
        );
    }
}

#[test]
fn a_frame_ends_the_text_on_rs232_until_a_reboot_but_not_on_ttl() {
    let mut host = Host::new("curs?uart_format=ascii");
    assert_eq!(frames(&host.exchange(&request(5, &[])))[0].0, 5);
    assert_eq!(frames(&host.listen(10))[0].0, 9);
    host.reboot();
    assert_eq!(host.listen(10)[0], 0x02);

    let mut host = Host::new("curs?uart_format=ascii&uart=ttl");
    assert_eq!(frames(&host.exchange(&request(5, &[])))[0].0, 5);
    assert_eq!(host.listen(5)[0], 0x02);
    assert_eq!(host.ask(6, &[]).unwrap().0, 0);
    assert_eq!(host.ask(9, &[]).unwrap().1.len(), 80);
    assert_eq!(host.get(85), 0x202);
}

#[test]
fn generation_2_makes_a_real_line() {
    let readings = Readings {
        gyr_unaligned: [-0.024, 0.061, -0.128].map(f32::to_radians),
        acc_raw: [0.262, -0.122, -0.950],
        mag_raw: [40.865, -70.388, 29.435],
        euler: [7.347, 15.117, 148.534].map(f32::to_radians),
        temperature: 36.66,
        heave: -0.25,
        ..Readings::default()
    };
    let line = |outputs| {
        let layout = Layout {
            outputs,
            sixteen_bit: false,
            radians: true,
            euler_only: false,
        };
        let stamp = Stamp {
            count: 0,
            seconds: 18.8599,
        };
        ascii::generation_2(&Config::parse("urs2").unwrap(), layout, stamp, &readings)
    };
    let real =
        "$188599,-24,61,-128,262,-122,-950,40865,-70388,29435,,,,,,,,7347,15117,148534,,,,,,3666";
    assert_eq!(line(0x2_3C00), format!("{real}\n"));
    assert_eq!(line(0x2_7C00), format!("{real},-250\n"));
    let streamed = text(Host::new("urs2?uart_format=ascii&outputs=0").listen(10));
    assert_eq!(streamed, format!("$100{}\n", ",".repeat(25)));
}

#[test]
fn text_needs_a_uart_and_firmware_that_has_it() {
    for spec in [
        "cu2?uart_format=ascii",
        "curs?uart_format=ascii&firmware=1.2.8",
    ] {
        let error = Config::parse(spec).unwrap_err().to_string();
        assert!(error.contains("needs a model on a UART"), "{error}");
    }
}
