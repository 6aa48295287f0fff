// Many sensors as one.

#ifndef LPMS_GROUP_HPP
#define LPMS_GROUP_HPP

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "error.hpp"
#include "owner.hpp"
#include "publisher.hpp"
#include "recorder.hpp"
#include "sample.hpp"
#include "sensor.hpp"
#include "timeout.hpp"

namespace lpms {

/// One sample for each sensor of a Group, in its order, all with the same `host_time`.
using Moment = std::vector<Sample>;

namespace detail {

inline std::vector<Moment> to_moments(const std::vector<Sample> &samples, std::size_t width) {
    std::vector<Moment> moments;
    for (std::size_t first = 0; first < samples.size(); first += width) {
        moments.emplace_back(samples.data() + first, samples.data() + first + width);
    }
    return moments;
}

} // namespace detail

/// 1 to 1024 sensors that are waited on, timed, read and recorded together. One that fails never
/// stalls the rest. They are told apart by their place, so they may share a bus id.
///
/// It can be moved but not copied, and closes its sensors when destroyed. Any member may be called
/// from any thread, but not while the object is being moved or destroyed.
class Group {
public:
    /// Opens all at once, and returns when all stream. If one fails, all are closed.
    explicit Group(const std::vector<std::string> &addresses,
                   Timeout timeout = default_open_timeout)
        : Group(lpms_group_open, addresses, timeout) {}

    /// The same for a list in braces, where two literals would pass for a pair of iterators.
    explicit Group(std::initializer_list<std::string> addresses,
                   Timeout timeout = default_open_timeout)
        : Group(lpms_group_open, addresses, timeout) {}

    /// Takes over sensors that are already open or opening. If it throws, the caller keeps them.
    explicit Group(std::vector<Sensor> &&sensors) {
        std::vector<lpms_sensor *> handles;
        for (const Sensor &sensor : sensors) {
            handles.push_back(sensor.checked_handle());
        }
        handle_.reset(detail::get<lpms_group *>(lpms_group_new, handles.data(),
                                                detail::at_most_u32(handles.size())));
        sensors_ = std::move(sensors);
    }

    /// Returns at once, and goes on with whichever sensors connect.
    [[nodiscard]] static Group start(const std::vector<std::string> &addresses,
                                     Timeout timeout = default_open_timeout) {
        return Group(lpms_group_start, addresses, timeout);
    }

    /// The same for a list in braces.
    [[nodiscard]] static Group start(std::initializer_list<std::string> addresses,
                                     Timeout timeout = default_open_timeout) {
        return Group(lpms_group_start, addresses, timeout);
    }

    /// True once all have streamed, false if some are still connecting. Throws, once none is
    /// connecting any more, with the reasons of those that did not; the others work on.
    bool wait_connected(Timeout timeout = forever) {
        return query<std::int32_t>(lpms_group_wait_connected, timeout.native()) != 0;
    }

    /// Closes every sensor and wakes blocked calls. Later calls throw ErrorCode::closed, but
    /// closing again does nothing.
    void close() {
        if (handle_) {
            lpms_group_close(handle_.get());
        }
        for (Sensor &sensor : sensors_) {
            sensor.close();
        }
    }

    /// The number of sensors.
    std::size_t size() const noexcept { return sensors_.size(); }

    /// The sensor at a place, from 0. Closing it leaves a gap there.
    Sensor &operator[](std::size_t index) { return sensors_[checked(index)]; }
    const Sensor &operator[](std::size_t index) const { return sensors_[checked(index)]; }

    /// The sensor that the address option `name` calls so, and its place.
    Sensor &operator[](const std::string &name) { return sensors_[place_of(name)]; }
    std::size_t place_of(const std::string &name) const {
        return query<std::uint32_t>(lpms_group_place_of, detail::c_text(name, "a name"));
    }

    auto begin() noexcept { return sensors_.begin(); }
    auto end() noexcept { return sensors_.end(); }
    auto begin() const noexcept { return sensors_.begin(); }
    auto end() const noexcept { return sensors_.end(); }

    /// The place of a sensor that has a sample to read, or nothing if the time runs out first.
    /// Takes nothing. Throws once all have ended and been read.
    [[nodiscard]] std::optional<std::size_t> wait(Timeout timeout = forever) {
        const auto index = query<std::int32_t>(lpms_group_wait, timeout.native());
        return index < 0 ? std::nullopt : std::optional(static_cast<std::size_t>(index));
    }

    /// Takes `count` moments of one timeline at `rate` Hz, as `[moment][sensor]`, or fewer if the
    /// time runs out or all streams end. This takes the samples off the sensors' own queues.
    ///
    /// Orientation is interpolated by slerp and the rest linearly, but never across a lost sample:
    /// there the sensor's `fields` is 0, as it is when its data is more than 0.3 s late.
    [[nodiscard]] std::vector<Moment> read(double rate, std::size_t count,
                                           Timeout timeout = forever) {
        const std::size_t width = query<std::uint32_t>(lpms_group_count);
        if (count > UINT32_MAX / width) {
            throw Error(ErrorCode::too_large, "one read takes under 2^32 samples; read in parts");
        }
        std::vector<Sample> samples(count * width);
        samples.resize(read_into(rate, samples.data(), samples.size(), timeout));
        return detail::to_moments(samples, width);
    }

    /// Like read(), but fills the caller's buffer with whole moments, one after another.
    /// `capacity` and the result are in samples.
    [[nodiscard]] std::size_t read_into(double rate, Sample *samples, std::size_t capacity,
                                        Timeout timeout = forever) {
        return query<std::uint32_t>(lpms_group_read, rate, samples, detail::at_most_u32(capacity),
                                    timeout.native());
    }

    /// Like read_into(), but writes each sample as `width` doubles, as Sensor::read_rows() does.
    [[nodiscard]] std::size_t read_rows(double rate, double *rows, std::size_t capacity,
                                        std::uint32_t width, Timeout timeout = forever) {
        return query<std::uint32_t>(lpms_group_read_rows, rate, rows, detail::at_most_u32(capacity),
                                    width, timeout.native());
    }

    /// Flushes every sensor, so that read() goes on from now.
    void flush() { detail::check(lpms_group_flush(checked_handle())); }

    /// Like Sensor::subscribe(), for all sensors in one queue. Their samples come as they arrive,
    /// unaligned, and each one's `source` is its sensor's place.
    Subscription subscribe() {
        return Subscription(query<lpms_subscription *>(lpms_group_subscribe));
    }

    /// Sets all clocks to zero, within some milliseconds of each other. Throws with the reasons of
    /// those that could not; the others are reset all the same.
    void reset_time() { detail::check(lpms_group_reset_time(checked_handle())); }

    /// Like reset_time(), but takes 3 s, in which generation 2 runs its own procedure for a common
    /// origin. `host_time` needs neither.
    void sync_time() { detail::check(lpms_group_sync_time(checked_handle())); }

    /// Like Sensor::record(), for all sensors in one file. Where two share a bus id, the later one
    /// is recorded under the next that is free.
    Recorder record(const std::filesystem::path &path, Overwrite overwrite = Overwrite::no) {
        return Recorder(query<lpms_recorder *>(lpms_group_record, detail::utf8(path).c_str(),
                                               overwrite == Overwrite::yes));
    }

    /// Like Sensor::publish(), for all sensors, or for the one that "?sensor=NAME" picks.
    Publisher publish(const std::string &url) {
        return Publisher(query<lpms_publisher *>(lpms_group_publish, detail::c_text(url, "a URL")));
    }

    /// The handle, for calls into lpms.h. The Group still owns it. Null once moved from.
    lpms_group *native_handle() const noexcept { return handle_.get(); }

private:
    Group(decltype(&lpms_group_open) open, const std::vector<std::string> &addresses,
          Timeout timeout) {
        std::string lines;
        for (const std::string &address : addresses) {
            if (address.find('\n') != std::string::npos) {
                throw Error(ErrorCode::invalid_argument, "an address must be a single line");
            }
            lines += address + '\n';
        }
        handle_.reset(
            detail::get<lpms_group *>(open, detail::c_text(lines, "an address"), timeout.native()));
        for (std::uint32_t index = 0; index < addresses.size(); ++index) {
            const auto sensor = query<lpms_sensor *>(lpms_group_sensor, index);
            sensors_.push_back(Sensor(Sensor::Adopt{}, sensor));
        }
    }

    std::size_t checked(std::size_t index) const {
        if (index >= size()) {
            throw Error(ErrorCode::invalid_argument,
                        "the group has no sensor " + std::to_string(index));
        }
        return index;
    }

    lpms_group *checked_handle() const {
        if (!handle_) {
            throw Error(ErrorCode::closed, "the group has been moved to another object");
        }
        return handle_.get();
    }

    template <class Output, class Function, class... Arguments>
    Output query(Function function, Arguments... arguments) const {
        return detail::get<Output>(function, checked_handle(), arguments...);
    }

    std::vector<Sensor> sensors_;
    // Destroyed first, so that the sensors close side by side.
    detail::Owner<lpms_group, lpms_group_close> handle_;
};

} // namespace lpms

#endif
