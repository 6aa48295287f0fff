// Runs in tests/fixtures. walk.csv has 40 samples at 100 Hz, and lacks 3 after the twentieth.

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>
#include <type_traits>

#include "check.hpp"

using namespace std::chrono_literals;
using lpms::Sample;
using lpms::Sensor;

static_assert(!std::is_copy_constructible_v<Sensor> && !std::is_copy_assignable_v<Sensor>);
static_assert(std::is_nothrow_move_constructible_v<Sensor> &&
              std::is_nothrow_move_assignable_v<Sensor>);
static_assert(!std::is_constructible_v<lpms::Timeout, int>, "a bare number has no unit");

namespace {

const std::string walk = "replay:walk.csv?speed=0";

template <class Condition>
void await(Condition condition) {
    while (!condition()) {
        std::this_thread::sleep_for(1ms);
    }
}

void timeouts_round_up_and_saturate() {
    using lpms::Timeout;
    CHECK(Timeout(1ns).native() == 1);
    CHECK(Timeout(1.5s).native() == 1500);
    CHECK(Timeout(0s).native() == 0);
    CHECK(Timeout(-1ms).native() == 0);
    CHECK(Timeout(std::chrono::milliseconds(INT32_MAX)).native() == INT32_MAX);
    CHECK(Timeout(std::chrono::hours::max()).native() == LPMS_WAIT_FOREVER);
    CHECK(Timeout(lpms::forever).native() == LPMS_WAIT_FOREVER);
    FAILS(invalid_argument, Timeout(std::chrono::duration<double>(NAN)));
}

void errors_carry_code_and_cause() {
    std::string message;
    try {
        lpms::load(std::filesystem::path("absent.csv"));
    } catch (const std::runtime_error &error) {
        message = error.what();
    }
    CHECK(message.find("absent.csv") != std::string::npos);
    FAILS(not_found, lpms::load("absent.csv"));
    FAILS(invalid_address, Sensor::start("nonsense:"));
    FAILS(invalid_argument, Sensor(std::string("sim:\0x", 6)));
    FAILS(too_large, lpms::decode("", std::size_t{UINT32_MAX} + 1, 3, 0));
}

void enumerators_have_names() {
    CHECK(name(lpms::ErrorCode::not_found) == "not_found");
    CHECK(!description(lpms::ErrorCode::busy).empty());
    CHECK(name(lpms::State::paused) == "paused");
    CHECK(name(lpms::Status::gyr_failed) == "gyr_failed");
    CHECK(name(lpms::Basis::model) == "model");
    CHECK(name(lpms::Likelihood::possible) == "possible");
    CHECK(lpms::version() == lpms_version());
}

void columns_locate_a_samples_numbers() {
    const auto columns = lpms::columns();
    const auto acc = std::find_if(columns.begin(), columns.end(),
                                  [](const auto &column) { return column.name == "acc"; });
    CHECK(acc != columns.end());
    CHECK(acc->unit == "m/s^2" && acc->elements == "x,y,z" && acc->width == 3);
    CHECK(acc->offset == offsetof(Sample, acc) && acc->scalar == lpms::Scalar::f32);
    CHECK(acc->field == lpms::Field::acc && !columns.front().field);
    const Sample sample = lpms::load("walk.csv").at(0);
    CHECK(lpms::to_row(sample).at(acc->first + 2) == sample.acc[2]);
}

void serves_a_control_loop() {
    const float quarter_turn[4] = {1, 0, 0, 1};
    CHECK(lpms::quat_to_matrix(quarter_turn)[3] > 0.999f);
    CHECK(lpms::quat_to_euler(quarter_turn)[2] > 1.57f);
    Sensor sensor("sim:");
    CHECK(sensor.descriptor() != sensor.subscribe().descriptor());
    const double arrival = sensor.poll().arrival_time;
    CHECK(arrival <= lpms::now() && lpms::now() < arrival + 60);
    CHECK(lpms::doctor().find(lpms::version()) == 5);
}

void decodes_and_counts_damage() {
    std::string frame(":\1\0\t\0\b\0\xE8\3\0\0\0\0\xC8\x41\6\2\r\n", 19), damaged = frame;
    damaged[14] = 0;
    const std::string bytes = frame + damaged;
    const auto decoded = lpms::decode(bytes.data(), bytes.size(), 3, 65536);
    CHECK(decoded.samples.size() == 1 && decoded.bad_frames == 1);
    CHECK(decoded.samples[0].temperature == 25);
    CHECK(lpms::has(decoded.samples[0], lpms::Field::temperature));
    CHECK(!lpms::has(decoded.samples[0], lpms::Field::gyr));
    CHECK(lpms::decode(nullptr, 0, 3, 65536).samples.empty());
}

void controls_and_describes_a_sensor_on_can() {
    lpms::Sensor sensor("sim:lpms-cu2?link=can", 60s);
    sensor.set("can_mode", "canopen");
    const std::string text = sensor.dbc();
    CHECK(text.find("BO_ 385 ") != text.npos && text.back() == '\n');
    CHECK(text == lpms::dbc("mode=canopen&generation=2"));
}

void every_way_of_reading_shares_one_queue() {
    Sensor sensor(walk);
    CHECK(sensor.wait(40));
    CHECK(sensor.stats().queued == 40);
    CHECK(std::abs(sensor.latest().value().time - 0.42) < 1e-6);
    CHECK(sensor.next().value().time == 0);
    Sample buffer[9];
    CHECK(sensor.read_into(buffer, 9) == 9 && std::abs(buffer[8].time - 0.09) < 1e-6);
    double rows[10 * 2];
    CHECK(sensor.read_rows(rows, 10, 2) == 10 && std::abs(rows[9 * 2] - 0.19) < 1e-6);
    const auto rest = sensor.read(100);
    CHECK(rest.size() == 20 && rest[0].lost == 3);
    FAILS(end_of_data, sensor.next());
    CHECK(sensor.stats().received == 40 && sensor.stats().lost == 3);
}

void starts_pauses_and_polls() {
    CHECK(lpms::sim_models().front().generation == 1);
    Sensor sensor = Sensor::start("sim:lpms-cu2?negate_acc=0", lpms::forever);
    CHECK(sensor.wait_connected());
    const lpms::Info info = sensor.info();
    CHECK(info.model == "LPMS-CU2" && info.generation == 2 && info.fields.has(lpms::Field::quat));
    CHECK(!info.negate_acc.applied && info.negate_acc.basis == lpms::Basis::user);
    sensor.pause();
    CHECK(sensor.state() == lpms::State::paused && !sensor.status().has(lpms::Status::streaming));
    while (sensor.next(0s)) {
    }
    CHECK(!sensor.wait(1, 1ms) && sensor.read(5, 1ms).empty());
    CHECK(lpms::has(sensor.poll(), lpms::Field::quat));
    sensor.resume();
    CHECK(sensor.next());
}

void moving_transfers_and_destruction_closes() {
    std::int32_t state;
    lpms_sensor *kept;
    {
        Sensor source(walk), target(walk);
        kept = source.native_handle();
        lpms_sensor *const replaced = target.native_handle();
        target = std::move(source);
        CHECK(lpms_sensor_state(replaced, &state) == LPMS_ERROR_CLOSED);
        FAILS(closed, source.info());
        CHECK(target.native_handle() == kept && target.next());
    }
    CHECK(lpms_sensor_state(kept, &state) == LPMS_ERROR_CLOSED);
}

void closing_wakes_a_reader() {
    Sensor sensor("sim:");
    sensor.pause();
    while (sensor.next(0s)) {
    }
    auto reader = std::async(std::launch::async, [&] { return sensor.next(); });
    sensor.close();
    FAILS(closed, reader.get());
    sensor.close();
    FAILS(closed, sensor.set_callback([](const Sample &) {}));
}

void a_callback_survives_a_move_and_is_freed() {
    const auto count = std::make_shared<std::atomic<int>>(0);
    std::optional<Sensor> first(std::in_place, "sim:");
    first->set_callback([count](const Sample &) { ++*count; });
    Sensor second = std::move(*first);
    first.reset();
    const int before = *count;
    await([&] { return *count > before + 2; });
    second.clear_callback();
    CHECK(count.use_count() == 1);
    CHECK(second.next());
}

void a_callbacks_exception_reaches_the_next_call() {
    Sensor sensor(walk);
    int calls = 0;
    const auto caught = code_of([&] {
        sensor.set_callback([&](const Sample &) {
            ++calls;
            throw lpms::Error(lpms::ErrorCode::busy, "mine");
        });
        await([&] { return sensor.state() == lpms::State::closed; });
    });
    CHECK(caught == lpms::ErrorCode::busy && calls == 1);
    CHECK(sensor.read(100).size() == 39);
}

void a_callback_may_replace_itself() {
    std::promise<std::string> seen;
    Sensor sensor(walk);
    sensor.set_callback([&, text = std::string(100, 'a')](const Sample &) {
        sensor.set_callback([&, text](const Sample &) {
            sensor.clear_callback();
            seen.set_value(text);
        });
    });
    CHECK(seen.get_future().get() == std::string(100, 'a'));
    CHECK(sensor.read(100).size() == 38);
}

void a_callback_may_destroy_its_sensor() {
    std::promise<void> armed;
    const auto seen = std::make_shared<std::promise<std::string>>();
    auto sensor = std::make_unique<Sensor>(walk);
    sensor->set_callback([&sensor, seen, ready = armed.get_future().share(),
                          text = std::string(100, 'a')](const Sample &) {
        ready.wait();
        sensor.reset();
        seen->set_value(text);
    });
    auto result = seen->get_future();
    armed.set_value();
    CHECK(result.get() == std::string(100, 'a') && !sensor);
}

void the_log_survives_exceptions_and_bad_levels() {
    std::vector<std::string> warnings;
    const auto provoke = [] { lpms::decode("noise", 5, 3, 65536); };
    lpms::set_log_callback(lpms::LogLevel::warn, [&](lpms::LogLevel level, std::string_view text) {
        warnings.emplace_back(level == lpms::LogLevel::warn ? text : "");
        throw std::runtime_error("dropped");
    });
    provoke();
    const auto refused =
        code_of([] { lpms::set_log_callback(lpms::LogLevel{99}, [](auto, auto) {}); });
    provoke();
    lpms::clear_log_callback();
    provoke();
    CHECK(refused == lpms::ErrorCode::invalid_argument);
    CHECK(warnings.size() == 2 && warnings[1].find("5 bytes") != std::string::npos);
}

} // namespace

int main() {
    RUN(timeouts_round_up_and_saturate);
    RUN(errors_carry_code_and_cause);
    RUN(enumerators_have_names);
    RUN(columns_locate_a_samples_numbers);
    RUN(serves_a_control_loop);
    RUN(decodes_and_counts_damage);
    RUN(controls_and_describes_a_sensor_on_can);
    RUN(every_way_of_reading_shares_one_queue);
    RUN(starts_pauses_and_polls);
    RUN(moving_transfers_and_destruction_closes);
    RUN(closing_wakes_a_reader);
    RUN(a_callback_survives_a_move_and_is_freed);
    RUN(a_callbacks_exception_reaches_the_next_call);
    RUN(a_callback_may_replace_itself);
    RUN(a_callback_may_destroy_its_sensor);
    RUN(the_log_survives_exceptions_and_bad_levels);
    return failures != 0;
}
