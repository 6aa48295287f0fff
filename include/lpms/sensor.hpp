// An open sensor, simulator or replay.

#ifndef LPMS_SENSOR_HPP
#define LPMS_SENSOR_HPP

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "connection.hpp"
#include "error.hpp"
#include "flags.hpp"
#include "info.hpp"
#include "sample.hpp"
#include "timeout.hpp"

namespace lpms {

/// An open sensor, simulator or replay. A thread of its own reads the link and queues the samples.
///
/// It can be moved but not copied, and closes when destroyed. Any member may be called from any
/// thread, but not while the object is being moved or destroyed.
class Sensor {
public:
    /// Connects, and returns once the sensor streams. No setting is changed.
    ///
    /// `address` is "/dev/ttyUSB0", "COM3", "usb:SERIAL", "replay:walk.csv", "sim:", or "" for the
    /// one attached sensor. Options follow as "?key=value&key=value".
    explicit Sensor(const std::string &address, Timeout timeout = default_open_timeout)
        : Sensor(lpms_sensor_open, address, timeout) {}

    /// Returns at once and connects in the background; wait_connected() gives the outcome.
    [[nodiscard]] static Sensor start(const std::string &address,
                                      Timeout timeout = default_open_timeout) {
        return Sensor(lpms_sensor_start, address, timeout);
    }

    Sensor(Sensor &&) noexcept = default;
    Sensor &operator=(Sensor &&other) noexcept {
        Sensor earlier(std::move(other));
        connection_.swap(earlier.connection_);
        return *this;
    }
    Sensor(const Sensor &) = delete;
    Sensor &operator=(const Sensor &) = delete;

    ~Sensor() {
        if (connection_) {
            connection_->close();
        }
    }

    /// True once the sensor has streamed, false if it is still connecting. Throws the error that
    /// ended the attempt.
    bool wait_connected(Timeout timeout = forever) {
        return get<std::int32_t>(lpms_sensor_wait_connected, timeout.native()) != 0;
    }

    /// Releases the port, wakes blocked calls and ends the callback. Later calls throw
    /// ErrorCode::closed, but closing again does nothing.
    void close() {
        if (const auto connection = connection_) {
            connection->close();
            connection->rethrow();
        }
    }

    /// Takes the oldest queued sample, or nothing if the time runs out first.
    [[nodiscard]] std::optional<Sample> next(Timeout timeout = forever) {
        Sample sample{};
        return read_into(&sample, 1, timeout) ? std::optional(sample) : std::nullopt;
    }

    /// Takes `count` samples, oldest first, or fewer if the time runs out or the stream ends.
    /// An ended stream throws, ErrorCode::end_of_data for instance, once its queue is empty.
    [[nodiscard]] std::vector<Sample> read(std::size_t count, Timeout timeout = forever) {
        std::vector<Sample> samples(count);
        samples.resize(read_into(samples.data(), count, timeout));
        return samples;
    }

    /// Like read(), but fills the caller's buffer and allocates nothing. Returns how many came.
    [[nodiscard]] std::size_t read_into(Sample *samples, std::size_t capacity,
                                        Timeout timeout = forever) {
        return get<std::uint32_t>(lpms_sensor_read, samples, at_most_u32(capacity),
                                  timeout.native());
    }

    /// Like read_into(), but fills a row-major matrix of `capacity` by `width` doubles, in the
    /// order of columns(). A narrow row leaves out the last numbers; a wide one ends in NaN.
    [[nodiscard]] std::size_t read_rows(double *rows, std::size_t capacity, std::uint32_t width,
                                        Timeout timeout = forever) {
        return get<std::uint32_t>(lpms_sensor_read_rows, rows, at_most_u32(capacity), width,
                                  timeout.native());
    }

    /// Waits like read() but takes nothing. True if `count` samples are queued, the queue is half
    /// full or the stream has ended; false if the time ran out.
    bool wait(std::size_t count, Timeout timeout = forever) {
        return get<std::int32_t>(lpms_sensor_wait, at_most_u32(count), timeout.native()) != 0;
    }

    /// The newest sample, if one has come. Never waits, and leaves the queue alone.
    std::optional<Sample> latest() const {
        Sample sample{};
        return get<std::uint32_t>(lpms_sensor_latest, &sample) ? std::optional(sample)
                                                               : std::nullopt;
    }

    /// Waits for a sample measured now, even from a paused sensor. A replay cannot be polled.
    Sample poll() { return get<Sample>(lpms_sensor_poll); }

    /// Stops the stream. What is queued stays readable, and the gap shows in the next `lost`.
    void pause() { detail::check(lpms_sensor_pause(checked_handle())); }

    /// Starts the stream again.
    void resume() { detail::check(lpms_sensor_resume(checked_handle())); }

    /// Asks the sensor for its flags, and waits for the answer.
    Flags<Status> status() { return Flags<Status>(get<std::uint32_t>(lpms_sensor_status)); }

    /// What it is doing. Never waits.
    State state() const { return static_cast<State>(get<std::int32_t>(lpms_sensor_state)); }

    /// What the sensor is and how it sends its data. While connecting, only `address` is filled.
    Info info() const { return detail::from_c(get<lpms_info>(lpms_sensor_info)); }

    /// The counters since opening. Never waits.
    Stats stats() const { return detail::from_c(get<lpms_stats>(lpms_sensor_stats)); }

    /// Calls `callback` with every sample, on a thread of its own, in place of any earlier one.
    /// An empty function removes it. Waits for a running call to end, unless made from it.
    ///
    /// The callback may use, close or destroy the sensor. If it throws, it is not called again,
    /// and the next call on the sensor throws that exception.
    void set_callback(std::function<void(const Sample &)> callback) {
        const auto connection = shared_connection();
        connection->set_callback(std::move(callback));
        connection->rethrow();
    }

    /// Removes the callback, so that samples stay in the queue again.
    void clear_callback() { set_callback(nullptr); }

    /// The handle, for calls into lpms.h. The Sensor still owns it. Null once moved from.
    lpms_sensor *native_handle() const noexcept {
        return connection_ ? connection_->handle : nullptr;
    }

private:
    Sensor(decltype(&lpms_sensor_open) open, const std::string &address, Timeout timeout)
        : connection_(std::make_shared<detail::Connection>()) {
        detail::check(
            open(detail::c_text(address, "an address"), timeout.native(), &connection_->handle));
    }

    static std::uint32_t at_most_u32(std::size_t count) noexcept {
        return count < UINT32_MAX ? static_cast<std::uint32_t>(count) : UINT32_MAX;
    }

    std::shared_ptr<detail::Connection> shared_connection() const {
        if (!connection_) {
            throw Error(ErrorCode::closed, "the sensor has been moved to another object");
        }
        return connection_;
    }

    /// The handle, unless the callback has left an exception to throw.
    lpms_sensor *checked_handle() const {
        const auto connection = shared_connection();
        connection->rethrow();
        return connection->handle;
    }

    template <class Output, class Function, class... Arguments>
    Output get(Function function, Arguments... arguments) const {
        return detail::get<Output>(function, checked_handle(), arguments...);
    }

    std::shared_ptr<detail::Connection> connection_;
};

} // namespace lpms

#endif
