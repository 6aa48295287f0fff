// group_test RECORDING: events, groups, recording and timing. It writes to the current folder.

#include <cmath>

#include "check.hpp"

namespace {

using namespace std::chrono_literals;

std::string walk;

void events_are_optional() {
    lpms::Sensor sensor("sim:");
    CHECK(sensor.next_event().value().kind == lpms::EventKind::connected);
    sensor.pause();
    CHECK(name(sensor.next_event().value().kind) == "paused");
    CHECK(!sensor.next_event(0s));
}

void a_read_is_moments_by_sensors() {
    const std::string replay = "replay:" + walk + "?speed=0";
    lpms::Group group({replay, replay});
    CHECK(group.wait().value() < 2);
    const auto moments = group.read(40, 3);
    CHECK(moments.size() == 3 && moments[2].size() == 2);
    CHECK(std::abs(moments[2][1].time - 0.05) < 1e-9);
    double times[2];
    CHECK(group.read_rows(40, times, 2, 1) == 2 && std::abs(times[1] - 0.075) < 1e-9);
    CHECK(group.read(40, 100).size() == 13);
    FAILS(end_of_data, group.read(40, 1));
    FAILS(too_large, group.read(40, SIZE_MAX));
}

void a_group_owns_ordinary_sensors() {
    lpms::Group first({"sim:lpms-cu2?uptime=1000", "sim:lpms-cu3?uptime=1000"});
    lpms::Group group = std::move(first);
    FAILS(closed, first.read(50, 1));
    CHECK(group.size() == 2 && group[1].info().generation == 3);
    FAILS(invalid_argument, group[2].info());
    group[0].set_callback([](const lpms::Sample &) {});
    group.sync_time();
    for (lpms::Sensor &sensor : group) {
        CHECK(sensor.poll().time < 1000);
    }
    group.close();
    group.close();
    FAILS(closed, group.wait());
    FAILS(closed, group[0].poll());
}

void a_group_takes_over_open_sensors() {
    std::vector<lpms::Sensor> sensors;
    sensors.emplace_back("sim:");
    sensors.emplace_back("sim:").close();
    FAILS(closed, lpms::Group(std::move(sensors)));
    sensors.pop_back();
    lpms_sensor *const handle = sensors.at(0).native_handle();
    lpms::Group(std::move(sensors)).reset_time();
    CHECK(lpms_sensor_close(handle) == LPMS_ERROR_CLOSED);
}

void bad_addresses_are_refused() {
    FAILS(invalid_argument, lpms::Group({"sim:\nsim:"}));
    FAILS(invalid_argument, lpms::Group(std::vector<std::string>()));
    FAILS(not_found, lpms::Group::start({"sim:", "./absent"}).wait_connected());
}

void a_recorder_stops_with_its_scope() {
    lpms::Sensor sensor("sim:");
    lpms_recorder *handle;
    {
        const lpms::Recorder recorder = sensor.record("scope.csv");
        handle = recorder.native_handle();
        while (recorder.status().samples == 0) {
            sensor.poll();
        }
    }
    CHECK(lpms_recorder_stop(handle, nullptr) == LPMS_ERROR_CLOSED);
    CHECK(!lpms::load("scope.csv").empty());
    FAILS(already_exists, sensor.record("scope.csv"));
    lpms::Recorder again = sensor.record("scope.csv", lpms::Overwrite::yes);
    again.stop();
    FAILS(closed, again.status());
}

void a_converted_file_keeps_its_timing() {
    CHECK(lpms::convert(walk, "copy.csv") == 40);
    FAILS(already_exists, lpms::convert(walk, "copy.csv"));
    const lpms::Timing timing = lpms::measure_timing("copy.csv").at(0);
    CHECK(timing.sensor_id == 1 && timing.samples == 40 && timing.lost == 3);
    CHECK(timing.gap_count == 1 && timing.gaps.at(0).lost == 3 && std::isnan(timing.drift));
}

void a_trial_becomes_a_table() {
    lpms::Group group({"sim:?motion=level&placed=90,0,0&mount=90,0,0&name=thigh",
                       "sim:?motion=level&placed=0,0,-120&mount=0,0,-120&name=shank",
                       "sim:?motion=level&placed=180,30,0&mount=180,30,0&name=foot"});
    CHECK(group["shank"].info().mount[2] == -120);
    lpms::Recorder recorder = group.record("trial.mcap?meta.subject=07");
    group.flush();
    CHECK(group.read(20, 10).size() == 10);
    recorder.mark("heel strike");
    recorder.stop();

    lpms::Publisher all = group.publish("osc:127.0.0.1:9"),
                    one = group[0].publish("nmea:127.0.0.1:9");
    all.mark("go");
    FAILS(unsupported, one.mark("go"));
    group[0].recentre();
    group[0].flush();
    CHECK(std::abs(group[0].read(3).back().euler[2]) < 1e-3f && one.status().samples > 0);
    all.stop();
    FAILS(closed, all.status());

    const auto samples = lpms::load("trial.mcap");
    const lpms::Moment moment = lpms::resample(samples, 50).at(1);
    CHECK(moment.size() == 3 && !lpms::has(moment[0], lpms::Flag::acc_clipped));
    for (const lpms::Sample &sample : moment) {
        CHECK(std::abs(sample.euler[0]) + std::abs(sample.euler[2] - 0.5236f) < 1e-3f);
    }
    CHECK(lpms::resample(samples, std::vector{moment[0].host_time, 0.0}).at(1).at(2).fields == 0);
    CHECK(lpms::save(moment, "table.csv?layout=si&like=trial.mcap") == 3);
    CHECK(lpms::describe("table.csv").find("heel strike") != std::string::npos);
    CHECK(lpms::check("trial.mcap").find("\"heading\":\"north\"") != std::string::npos);
    FAILS(bad_measurement, lpms::measure_noise("trial.mcap"));
}

} // namespace

int main(int, char **argv) {
    walk = argv[1];
    RUN(events_are_optional);
    RUN(a_read_is_moments_by_sensors);
    RUN(a_group_owns_ordinary_sensors);
    RUN(a_group_takes_over_open_sensors);
    RUN(bad_addresses_are_refused);
    RUN(a_recorder_stops_with_its_scope);
    RUN(a_converted_file_keeps_its_timing);
    RUN(a_trial_becomes_a_table);
    return failures != 0;
}
