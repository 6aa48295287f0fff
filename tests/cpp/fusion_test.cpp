// Fusion and calibration through the C++ interface. Its argument is walk.csv.

#include <cmath>

#include "check.hpp"

namespace {

namespace fusion = lpms::fusion;

std::string walk;
const lpms::Rows turning(101, {0, 0, 0.5}), level(101, {0, 0, 9.81});

bool near(double value, double expected) {
    return std::abs(value - expected) < 0.01;
}

void arrays_are_fused() {
    CHECK(near(lpms::fuse(turning, level, {}, 100).back().euler[2], 0.5));
    std::vector<double> time;
    for (int index = 0; index <= 100; ++index) {
        time.push_back(index / 50.0);
    }
    const auto offline = lpms::fuse(turning, level, {}, time, {}, lpms::Offline::yes);
    CHECK(near(offline.back().euler[2] - offline.front().euler[2], 1));
    CHECK(lpms::fuse({}, {}, {}, 100).empty());
    CHECK(lpms::fusion_warning(offline.back()).empty());
    time.back() = 1e9;
    CHECK(lpms::fusion_warning(lpms::fuse(turning, level, {}, time).back()).find("leaps") !=
          std::string::npos);
    FAILS(invalid_argument, lpms::fuse(turning, {}, {}, 100));
    FAILS(invalid_argument, lpms::fuse(turning, level, lpms::Rows(2), 100));
    FAILS(invalid_argument, lpms::fuse(turning, level, {}, std::vector<double>(2)));
}

void every_option_reaches_the_filter() {
    for (int choice = 0; choice < 5; ++choice) {
        const lpms::Filter accepted({fusion::Mode(choice), fusion::MagCorrection(choice % 4),
                                     fusion::Compensation(choice), false, 1e-7, true, 10, 0.5});
    }
    fusion::Options options;
    options.gyr_threshold = 0.6;
    CHECK(near(lpms::fuse(turning, level, {}, 100, options).back().euler[2], 0));
    options.low_pass = 2;
    FAILS(invalid_argument, lpms::Filter(options));
}

void a_filter_takes_an_offset_and_moves() {
    lpms::Filter filter;
    const auto roll = [&](double time) { return filter.update(time, {}, {0, 7, 7}).euler[0]; };
    CHECK(near(roll(0), std::atan(1)));
    filter.set_offset(lpms::Offset::object);
    CHECK(near(roll(0.01), 0));
    filter.clear_offset();
    CHECK(near(roll(0.02), std::atan(1)));
    const lpms::Filter moved = std::move(filter);
    FAILS(closed, roll(0.03));
}

void sensors_and_files_are_fused() {
    lpms::Sensor sensor("sim:");
    sensor.set_fusion();
    while (!sensor.estimate()) {
        CHECK(sensor.next());
    }
    sensor.clear_fusion();
    CHECK(code_of([&] { return sensor.estimate(); }));
    CHECK(lpms::fuse_file(walk, "fused.csv") == 40);
    FAILS(already_exists, lpms::fuse_file(walk, "fused.csv"));
    CHECK(lpms::fuse_file(walk, "fused.csv", {}, lpms::Offline::yes, lpms::Overwrite::yes) == 40);
}

void a_fit_finds_hard_iron() {
    lpms::Rows mag;
    for (int index = 0; index < 600; ++index) {
        const double z = index / 299.5 - 1, radius = 50 * std::sqrt(1 - z * z);
        mag.push_back({5 + radius * std::cos(2.4 * index), radius * std::sin(2.4 * index), 50 * z});
    }
    const lpms::Fit fit = lpms::fit_magnetometer(mag);
    CHECK(near(fit.offset[0], 5) && near(fit.matrix[2][2], 1) && near(fit.strength, 50));
    FAILS(bad_measurement, lpms::fit_accelerometer(level, 100));
    FAILS(invalid_argument, lpms::fit_mag_alignment(mag, level));
    lpms::Rows five_faces(1000);
    for (std::size_t row = 0; row < five_faces.size(); ++row) {
        five_faces[row][row / 200 % 3] = row < 600 ? 9.81 : -9.81;
    }
    CHECK(lpms::fit_accelerometer(five_faces, 100).undetermined.at(0) == "gain_z");
    CHECK(name(lpms::Procedure::mag_min_max) == "mag_min_max");
}

void a_guided_calibration_ends_or_is_cancelled() {
    lpms::Sensor sensor("sim:?motion=still");
    lpms::Calibration endless = sensor.calibrate(lpms::Procedure::magnetometer);
    CHECK(!endless.wait(std::chrono::seconds(0)) && !endless.status().instruction.empty());
    endless.cancel();
    FAILS(cancelled, endless.wait());

    lpms::Calibration bias = sensor.calibrate(lpms::Procedure::gyro_bias);
    CHECK(bias.wait().value().points > 0);
    CHECK(bias.status().fraction == 1 && !bias.points().empty());
    bias.apply();
}

void a_joint_levels_its_sensors() {
    const lpms::Rows still(101), upright(101, {9.81, 0, 0});
    const auto last = lpms::fuse_joint({still, level}, {still, upright}, 100).back();
    CHECK(near(last.quat[2], -0.707) && last.uncertainty > 1);
    CHECK(near(lpms::Joint().update(0, {still[0], level[0]}, {still[0], upright[0]}).quat[2],
               -0.707));
    FAILS(invalid_argument, lpms::fuse_joint({still, level}, {still, {}}, 100));
}

void a_knee_is_captured() {
    lpms::Mocap mocap(std::filesystem::path(walk).replace_filename("knee.mcap"));
    const std::size_t knee = lpms::Mocap::column("left_knee_flexion");
    double most = 0;
    for (const auto &pose : mocap.read(1000)) {
        most = std::max(most, pose[knee]);
    }
    CHECK(most > 0.8 && most < 1 && mocap.report().find("good") != std::string::npos);
    FAILS(end_of_data, mocap.read(1));
    mocap.save("knee.bvh");
    FAILS(already_exists, mocap.save("knee.bvh"));

    lpms::Group group({"sim:body?segments=left_thigh,left_shank"});
    lpms::Mocap live(group, "height=1.8");
    CHECK(live.report().find("left_shank") != std::string::npos);
    FAILS(invalid_address, live.publish("nonsense:"));
    live.close();
}

} // namespace

int main(int, char **argv) {
    walk = argv[1];
    RUN(arrays_are_fused);
    RUN(every_option_reaches_the_filter);
    RUN(a_filter_takes_an_offset_and_moves);
    RUN(sensors_and_files_are_fused);
    RUN(a_fit_finds_hard_iron);
    RUN(a_guided_calibration_ends_or_is_cancelled);
    RUN(a_joint_levels_its_sensors);
    RUN(a_knee_is_captured);
    return failures != 0;
}
