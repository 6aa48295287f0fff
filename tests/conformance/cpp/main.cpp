// Prints the lines that every language must agree on.

#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iostream>
#include <iterator>

#include <lpms.hpp>

namespace {

void print_numbers(const char *label, const std::vector<double> &numbers) {
    std::printf("%s", label);
    for (const double number : numbers) {
        std::uint64_t bits;
        std::memcpy(&bits, &number, sizeof bits);
        if (std::isnan(number)) {
            std::printf(" nan");
        } else {
            std::printf(" %016" PRIx64, bits);
        }
    }
    std::printf("\n");
}

void print_row(const char *label, const lpms::Sample &sample) {
    print_numbers(label, lpms::to_row(sample));
}

template <class Call>
void print_error(const char *label, Call call) {
    try {
        call();
        std::printf("error %s none\n", label);
    } catch (const lpms::Error &error) {
        std::printf("error %s %d\n", label, static_cast<int>(error.code()));
    }
}

void control(lpms::Sensor &sensor, const std::string &file) {
    namespace setting = lpms::setting;
    std::printf("settings %zu\n", sensor.settings().size());

    lpms::Effect effect = sensor.set(setting::rate, 200);
    std::printf("set %d %.0f\n", static_cast<int>(effect), sensor.get(setting::rate));

    effect = sensor.set_many(
        {{setting::outputs, {lpms::Output::acc, lpms::Output::quat}}, {"uart_baud", 115200}});
    std::printf("set_many %d", static_cast<int>(effect));
    char separator = ' ';
    for (const std::string &word : sensor.get("outputs").as<lpms::Words>()) {
        std::printf("%c%s", std::exchange(separator, ','), word.c_str());
    }
    std::printf("\n");

    sensor.set("soft_iron", {{1, 2, 0}, {0, 1, 0}, {0, 0, 1.5}});
    std::vector<double> numbers;
    for (const lpms::Vector &row : sensor.get(setting::soft_iron)) {
        numbers.insert(numbers.end(), row.begin(), row.end());
    }
    print_numbers("matrix", numbers);

    print_error("bad_name", [&] { sensor.get("rat"); });
    print_error("bad_value", [&] { sensor.set(setting::rate, 7); });
    print_error("unsupported", [&] { sensor.get(setting::angle_unit); });
    print_error("unconfirmed", [&] { sensor.factory_reset(file + ".toml"); });
    print_error("exists", [&] { sensor.backup(file); });
    lpms::Operation calibration = sensor.calibrate_gyro_bias();
    calibration.cancel();
    print_error("cancelled", [&] { calibration.wait(); });
}

void subscribe(const std::string &file) {
    const std::string replay = "replay:" + file + "?speed=0&queue=600";
    lpms::Group group({replay, replay});
    lpms::Subscription both = group.subscribe();
    const auto merged = both.read(20000);
    std::uint32_t sources = 0;
    for (const lpms::Sample &sample : merged) {
        sources += sample.source;
    }
    std::cout << "subscribed " << merged.size() << ' ' << sources << ' ' << both.lost() << ' '
              << both.queued() << '\n';
    lpms::Subscription one = group[0].subscribe();
    std::cout << "flushed " << one.queued();
    one.flush();
    group[0].flush();
    std::cout << ' ' << one.queued() << ' ' << group[0].stats().queued;
    group.flush();
    std::cout << ' ' << group[1].stats().queued << '\n';
}

void groups_and_files(const std::string &file) {
    const std::string replay = "replay:" + file + "?speed=0";
    for (const lpms::Moment &moment : lpms::Group({replay, replay}).read(40, 3)) {
        for (const lpms::Sample &sample : moment) {
            print_row("aligned", sample);
        }
    }

    subscribe(file);

    const char *scratch = std::getenv("LPMS_SCRATCH");
    if (!scratch) {
        throw std::runtime_error("LPMS_SCRATCH must name a folder");
    }
    const auto out = std::filesystem::path(scratch) / "conformance.csv";
    std::printf("convert %" PRIu64 "\n", lpms::convert(file, out, lpms::Overwrite::yes));
    print_error("no_overwrite", [&] { lpms::convert(file, out); });

    const lpms::Timing timing = lpms::measure_timing(file).at(0);
    std::printf("timing %" PRIu64 " %" PRIu64 " %zu\n", timing.samples, timing.lost,
                timing.gaps.size());
}

void print_estimate(const char *label, const lpms::Estimate &estimate) {
    std::vector<double> numbers(16);
    std::memcpy(numbers.data(), &estimate, numbers.size() * sizeof(double));
    print_numbers(label, numbers);
}

void fusion_and_calibration() {
    const lpms::Rows gyr(30, {0, 0, 0.5}), acc(30, {0, 3, 9}), mag(30, {20, 0, -40});
    print_estimate("fuse", lpms::fuse(gyr, acc, mag, 100).back());

    lpms::Filter filter({lpms::fusion::Mode::gyr_acc});
    lpms::Estimate estimate{};
    for (unsigned index = 0; index < gyr.size(); ++index) {
        estimate = filter.update(index / 100.0, gyr[index], acc[index], mag[index]);
    }
    print_estimate("filter", estimate);

    lpms::Rows rest;
    for (int index = 0; index < 500; ++index) {
        rest.push_back({index % 2 ? 0.12890625 : 0.125, -0.125, 0.0625});
    }
    const lpms::Vector offset = lpms::fit_gyro_bias(rest).offset;
    print_numbers("fit", {offset.begin(), offset.end()});
    print_error("bad_fit", [&] { lpms::fit_magnetometer(rest); });
}

void decode_file(const char *path, std::uint32_t generation, const std::string &options) {
    std::ifstream file(path, std::ios::binary);
    const std::string text(std::istreambuf_iterator<char>(file), {});
    for (const auto &sample :
         lpms::decode(text.data(), text.size(), generation, 0, options).samples) {
        print_row("decode", sample);
    }
}

void links() {
    decode_file("tests/fixtures/ascii.txt", 0, "");
    decode_file("tests/fixtures/sequential.log", 1, "mode=sequential&id=1");
    const lpms::Port port =
        lpms::scan("sim:lpms-cu2?link=can", lpms::Probe::no, std::chrono::seconds(2)).at(0);
    std::printf("scan %s\n", port.address.c_str());
    print_error("bad_place", [] { lpms::scan("nonsense:"); });
    lpms::Sensor sensor(port.address + "&generation=2");
    std::printf("can %u\n", sensor.info().generation);
    std::printf("dbc %zu %zu\n", sensor.dbc().size(),
                lpms::dbc("mode=canopen&generation=1").size());
}

} // namespace

int main(int, char **argv) {
    const std::string file = argv[1];

    lpms::Sensor replay("replay:" + file + "?speed=0");
    const lpms::Info info = replay.info();
    std::printf("info %u %u %u %.0f\n", info.generation, info.sensor_id, info.fields.bits(),
                info.rate);
    print_error("end_of_data", [&] {
        while (const auto sample = replay.next()) {
            print_row("replay", *sample);
        }
    });
    const lpms::Stats stats = replay.stats();
    std::printf("stats %" PRIu64 " %" PRIu64 "\n", stats.received, stats.lost);

    lpms::Sensor looping("replay:" + file + "?loop=1");
    print_error("poll_replay", [&] { return looping.poll(); });
    looping.close();
    print_error("closed", [&] { return looping.next(); });

    for (const lpms::Sample &sample : lpms::load(file)) {
        print_row("load", sample);
    }

    const std::uint8_t frame[] = {0x3A, 0x01, 0x00, 0x09, 0x00, 0x08, 0x00, 0xE8, 0x03, 0x00,
                                  0x00, 0x00, 0x00, 0xC8, 0x41, 0x06, 0x02, 0x0D, 0x0A};
    for (const lpms::Sample &sample : lpms::decode(frame, sizeof frame, 3, 65536).samples) {
        print_row("decode", sample);
    }
    print_error("bad_generation", [&] { return lpms::decode(frame, sizeof frame, 4, 65536); });
    print_error("bad_address", [] { return lpms::Sensor("nonsense:"); });
    print_error("missing_file", [&] { return lpms::load(file + ".missing"); });

    lpms::Sensor sensor("sim:");
    const lpms::Info sim = sensor.info();
    std::printf("sim %u %s %s\n", sim.generation, sim.model.c_str(), sim.firmware.c_str());
    control(sensor, file);
    std::printf("event %d\n", static_cast<int>(sensor.next_event().value().kind));
    groups_and_files(file);
    fusion_and_calibration();
    links();
}
