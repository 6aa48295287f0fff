// Settings, actions and operations on simulated sensors. Writes files to the working folder.

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <type_traits>

#include "check.hpp"

using namespace std::chrono_literals;
using namespace lpms;
using std::filesystem::exists;

namespace {

template <class Name, class Given, class = void>
constexpr bool settable = false;
template <class Name, class Given>
constexpr bool settable<Name, Given,
                        std::void_t<decltype(std::declval<Sensor>().set(
                            std::declval<Name>(), std::declval<Given>()))>> = true;

/// Whether set() and set_many() both compile with these arguments, or both do not.
template <class Name, class Given>
constexpr bool compiles(bool expected, Name, Given) {
    return settable<Name, Given> == expected &&
           std::is_constructible_v<Change, Name, Given> == expected;
}

static_assert(compiles(true, setting::rate, 50));
static_assert(compiles(true, setting::filter_mode, FilterMode::gyr));
static_assert(compiles(true, setting::gyr_threshold, false));
static_assert(compiles(false, setting::battery_level, 50.0), "a fact is read-only");
static_assert(compiles(false, setting::model, "LPMS"), "a fact is read-only");
static_assert(compiles(false, setting::rate, "50"));
static_assert(compiles(false, setting::filter_mode, Output::gyr));
static_assert(compiles(false, setting::gyr_threshold, "off"), "a pointer would count as true");
static_assert(name(FilterMode::gyr_acc) == "gyr_acc" && name(FilterMode{-1}).empty());
static_assert(!std::is_copy_constructible_v<Operation> &&
              std::is_nothrow_move_constructible_v<Operation>);

const Matrix sheared{{{1, 2, 0}, {0, 1, 0}, {0, 0, 1.5}}};

Setting find(const std::vector<Setting> &all, const std::string &wanted) {
    const auto found = std::find_if(all.begin(), all.end(),
                                    [&](const Setting &each) { return each.name == wanted; });
    CHECK(found != all.end());
    return *found;
}

void settings_describe_themselves() {
    const Setting range = find(Sensor("sim:").settings(), "acc_range");
    CHECK(range.unit == "g" && range.allowed == Words{"2", "4", "8", "16"} && !range.minimum);
    CHECK(range.kind == Kind::number && range.role == Role::setting && range.count == 1);
    const auto all = settings();
    CHECK(find(all, "id").allowed.empty() &&
          find(all, "id").minimum.value() < find(all, "id").maximum.value());
    CHECK(name(find(all, "uart_baud").effect) == "after_reboot");
    CHECK(name(find(all, "soft_iron").kind) == "matrix" && name(find(all, "model").role) == "fact");
}

void keys_give_each_kind_its_type() {
    Sensor sensor("sim:");
    const auto round_trip = [&](auto key, const auto &value) {
        sensor.set(key, value);
        return sensor.get(key) == value;
    };
    CHECK(round_trip(setting::gyr_autocalibration, false) &&
          round_trip(setting::gyr_autocalibration, true));
    CHECK(round_trip(setting::rate, 50) && round_trip(setting::can_start_id, 0x514));
    CHECK(round_trip(setting::filter_mode, FilterMode::gyr_acc_mag));
    CHECK(sensor.get("filter_mode") == "gyr_acc_mag");
    CHECK(round_trip(setting::outputs, std::vector{Output::acc, Output::quat}));
    CHECK(round_trip(setting::hard_iron, Vector{1, -2, 3.5}) &&
          round_trip(setting::soft_iron, sheared));
    std::vector<CanChannel> channels(16, CanChannel::quat_w);
    channels[1] = CanChannel::gyr_z;
    CHECK(round_trip(setting::can_mapping, channels));
    CHECK(sensor.get(setting::model) == "LPMS-CU2");
    const auto flags = detail::Codec<Flags<Status>>::decode({"streaming", "self_test"});
    CHECK(flags == Flags<Status>{Status::streaming, Status::self_test});
    CHECK(!sensor.get(setting::status).has(Status::gyr_failed));
}

void names_take_braces_and_text() {
    Sensor sensor("sim:");
    CHECK(sensor.set("outputs", {"acc", "quat"}) == Effect::immediate);
    CHECK(sensor.set_many({{"hard_iron", {0, 0, 0}},
                           {"gyr_autocalibration", "off"},
                           {setting::uart_baud, 115200}}) == Effect::after_reboot);
    sensor.set("soft_iron", {{1, 2, 0}, {0, 1, 0}, {0, 0, 1.5}});
    const auto read = sensor.get_many({"outputs", "hard_iron", "gyr_autocalibration", "soft_iron"});
    CHECK(read.size() == 4 && read[0].name == "outputs" &&
          read[0].value.as<Words>() == Words{"acc", "quat"});
    CHECK(read[1].value == Vector{} && read[2].value == false && read[3].value == sheared);
    CHECK(read[3].text == "1,2,0,0,1,0,0,0,1.5");
    CHECK(sensor.get_many({}).empty() && sensor.get_all().size() > 20);
}

void bad_input_changes_nothing() {
    Sensor sensor("sim:");
    const Value before = sensor.get("rate");
    FAILS(invalid_argument, sensor.set_many({{"rate", 50}, {"acc_range", 3}}));
    FAILS(invalid_argument, sensor.set(std::string("rate\0x", 6), 50));
    FAILS(invalid_argument, sensor.set("id", true));
    FAILS(invalid_argument, sensor.set(setting::outputs, {Output::acc, Output{99}}));
    FAILS(invalid_argument, sensor.get_many({""}));
    FAILS(invalid_argument, sensor.get_many({"rate,id"}));
    FAILS(invalid_argument, before.as<std::string>());
    FAILS(unsupported, sensor.get(setting::angle_unit));
    FAILS(unsupported, detail::Codec<FilterMode>::decode("from_a_later_library"));
    CHECK(sensor.get("rate") == before);
}

void a_backup_outlasts_a_factory_reset() {
    Sensor sensor("sim:");
    sensor.set_many({{setting::rate, 50}, {setting::soft_iron, sheared}});
    sensor.save();
    FAILS(not_confirmed, sensor.factory_reset("reset.toml"));
    CHECK(!exists("reset.toml"));
    sensor.factory_reset("reset.toml", Confirm::yes);
    FAILS(already_exists, sensor.backup("reset.toml"));
    sensor.restore("reset.toml", {Restore::skip_calibration});
    CHECK(sensor.get(setting::rate) == 50 && sensor.get(setting::soft_iron) != sheared);
    sensor.restore("reset.toml");
    CHECK(sensor.get(setting::soft_iron) == sheared);
    sensor.backup("reset.toml", Overwrite::yes);
}

void actions_reach_the_sensor() {
    Sensor sensor("sim:?motion=still");
    sensor.set_offset(Offset::alignment);
    CHECK(std::abs(sensor.poll().quat[0]) > 0.999f);
    sensor.clear_offset();
    sensor.reset_time();
    sensor.arm_trigger();
    sensor.arm_trigger(false);
    sensor.self_test(true);
    CHECK(sensor.status().has(Status::self_test));
    sensor.self_test(false);
    CHECK(!sensor.status().has(Status::self_test));
    FAILS(unsupported, Sensor("sim:lpms-cu3").arm_trigger());
}

void an_operation_moves_and_cancels() {
    Sensor sensor("sim:lpms-cu?motion=still");
    Operation first = sensor.calibrate_gyro_bias();
    Operation second = std::move(first);
    FAILS(closed, first.cancel());
    CHECK(!second.wait(0s) && second.progress().fraction < 1);
    second.cancel();
    FAILS(cancelled, second.wait());
}

void an_upload_needs_confirmation() {
    std::string image("\x00\x00\x01\x20\x91\x01\x06\x08", 8);
    image.resize(10240, 'x');
    std::ofstream("bootloader.bin", std::ios::binary) << image;
    Sensor sensor("sim:lpms-cu");
    FAILS(not_confirmed, sensor.upload("bootloader.bin", Target::bootloader, "upload.toml"));
    Operation upload =
        sensor.upload("bootloader.bin", Target::bootloader, "upload.toml", Confirm::yes);
    CHECK(exists("upload.toml") && upload.wait());
    CHECK(upload.progress().stage == "done" && upload.progress().fraction == 1);
}

void the_log_the_fixes_and_a_pipe_are_reached() {
    lpms::Sensor b2("sim:lpms-b2?logged=9");
    CHECK(b2.download_log("log.mcap").wait() && lpms::load("log.mcap").size() == 9);
    FAILS(not_confirmed, b2.erase_log());
    b2.set_logging(true);
    CHECK(b2.log_status().find("logging") != std::string::npos);
    CHECK(lpms::Sensor("sim:lpms-ig1p?uptime=9").next_fix().value().height == 40.25);

    lpms::Pipe pipe;
    const lpms::Sensor waiting = lpms::Sensor::start(pipe.address());
    pipe.feed("abc", 3);
    CHECK(pipe.take().at(3) == 6);
    pipe.interrupt();
    pipe.close();
    FAILS(closed, (void)pipe.take());
}

} // namespace

int main() {
    RUN(settings_describe_themselves);
    RUN(keys_give_each_kind_its_type);
    RUN(names_take_braces_and_text);
    RUN(bad_input_changes_nothing);
    RUN(a_backup_outlasts_a_factory_reset);
    RUN(actions_reach_the_sensor);
    RUN(an_operation_moves_and_cancels);
    RUN(an_upload_needs_confirmation);
    RUN(the_log_the_fixes_and_a_pipe_are_reached);
    return failures != 0;
}
