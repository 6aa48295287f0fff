// An open sensor, simulator or replay.

#ifndef LPMS_SENSOR_HPP
#define LPMS_SENSOR_HPP

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "calibration.hpp"
#include "connection.hpp"
#include "dbc.hpp"
#include "error.hpp"
#include "event.hpp"
#include "files.hpp"
#include "flags.hpp"
#include "fusion.hpp"
#include "info.hpp"
#include "key.hpp"
#include "operation.hpp"
#include "publisher.hpp"
#include "recorder.hpp"
#include "sample.hpp"
#include "settings.hpp"
#include "subscription.hpp"
#include "timeout.hpp"
#include "value.hpp"

namespace lpms {

/// An open sensor, simulator or replay. A thread of its own reads the link and queues the samples.
///
/// It can be moved but not copied, and closes when destroyed. Any member may be called from any
/// thread, but not while the object is being moved or destroyed.
class Sensor {
public:
    /// Connects, and returns once the sensor streams. No setting is changed.
    ///
    /// `address` is "/dev/ttyUSB0", "COM3", "usb:SERIAL", "bt:ADDRESS", "can:can0?id=1",
    /// "slcan:COM4?id=1", "pcan:usb1?id=1", "tcp:HOST:PORT", "replay:walk.csv", "sim:", or "" for
    /// the one attached sensor. Options follow as "?key=value&key=value".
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
        return query<std::int32_t>(lpms_sensor_wait_connected, timeout.native()) != 0;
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
        return query<std::uint32_t>(lpms_sensor_read, samples, detail::at_most_u32(capacity),
                                    timeout.native());
    }

    /// Like read_into(), but fills a row-major matrix of `capacity` by `width` doubles, in the
    /// order of columns(). A narrow row leaves out the last numbers; a wide one ends in NaN.
    [[nodiscard]] std::size_t read_rows(double *rows, std::size_t capacity, std::uint32_t width,
                                        Timeout timeout = forever) {
        return query<std::uint32_t>(lpms_sensor_read_rows, rows, detail::at_most_u32(capacity),
                                    width, timeout.native());
    }

    /// Waits like read() but takes nothing. True if `count` samples are queued, the queue is half
    /// full or the stream has ended; false if the time ran out.
    bool wait(std::size_t count, Timeout timeout = forever) {
        return query<std::int32_t>(lpms_sensor_wait, detail::at_most_u32(count),
                                   timeout.native()) != 0;
    }

    /// What the program's own loop can wait on; lpms_sensor_descriptor() has the details.
    int descriptor() const {
        return detail::get<std::int32_t>(lpms_sensor_descriptor, checked_handle());
    }

    /// Drops the samples that are queued, so that the next read gives new ones. They do not count
    /// as lost. Subscriptions and recorders keep theirs.
    void flush() { detail::check(lpms_sensor_flush(checked_handle())); }

    /// Starts a reader with a queue of its own; lpms_sensor_subscribe() has the details.
    Subscription subscribe() {
        return Subscription(query<lpms_subscription *>(lpms_sensor_subscribe));
    }

    /// The newest sample, if one has come and the link is up. Never waits, and takes nothing.
    std::optional<Sample> latest() const {
        Sample sample{};
        return query<std::uint32_t>(lpms_sensor_latest, &sample) ? std::optional(sample)
                                                                 : std::nullopt;
    }

    /// Waits for a sample measured now, even from a paused sensor. A replay cannot be polled.
    Sample poll() { return query<Sample>(lpms_sensor_poll); }

    /// Takes the oldest of the last 256 events, or nothing if the time runs out first. A link or
    /// replay that has ended throws once none is left.
    [[nodiscard]] std::optional<Event> next_event(Timeout timeout = forever) {
        lpms_event raw{};
        if (!query<std::uint32_t>(lpms_sensor_next_event, timeout.native(), &raw)) {
            return std::nullopt;
        }
        return Event{static_cast<EventKind>(raw.kind), raw.host_time, raw.message};
    }

    /// The same for the GNSS fixes of an IG1P. The last 3600 are kept.
    [[nodiscard]] std::optional<Fix> next_fix(Timeout timeout = forever) {
        Fix fix{};
        return query<std::uint32_t>(lpms_sensor_next_fix, timeout.native(), &fix)
                   ? std::optional(fix)
                   : std::nullopt;
    }

    /// Starts recording to `path`: ".csv" in the vendor's layout, or ".mcap", which loses nothing.
    Recorder record(const std::filesystem::path &path, Overwrite overwrite = Overwrite::no) {
        return Recorder(query<lpms_recorder *>(lpms_sensor_record, detail::utf8(path).c_str(),
                                               overwrite == Overwrite::yes));
    }

    /// Starts sending every sample to "lsl:", "lsl:NAME", "osc:HOST:PORT", "opentrack:HOST:PORT" or
    /// "nmea:HOST:PORT". Anyone who can reach that can read them.
    Publisher publish(const std::string &url) {
        return Publisher(
            query<lpms_publisher *>(lpms_sensor_publish, detail::c_text(url, "a URL")));
    }

    /// Stops the stream. What is queued stays readable, and the gap shows in the next `lost`.
    void pause() { command(lpms_sensor_pause); }

    /// Starts the stream again.
    void resume() { command(lpms_sensor_resume); }

    /// Asks the sensor for its flags, and waits for the answer.
    Flags<Status> status() { return Flags<Status>(query<std::uint32_t>(lpms_sensor_status)); }

    /// What it is doing. Never waits.
    State state() const { return static_cast<State>(query<std::int32_t>(lpms_sensor_state)); }

    /// What the sensor is and how it sends its data. While connecting, only `address` is filled.
    Info info() const { return detail::from_c(query<lpms_info>(lpms_sensor_info)); }

    /// The counters since opening. Never waits.
    Stats stats() const { return detail::from_c(query<lpms_stats>(lpms_sensor_stats)); }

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

    /// The settings that this sensor has, with what it allows. Sends nothing.
    std::vector<Setting> settings() const {
        return detail::take_settings(query<lpms_setting_list *>(lpms_sensor_settings));
    }

    /// Reads one setting. The stream stops for some milliseconds, which shows in the next `lost`.
    Value get(const std::string &name) {
        return detail::from_c(
            query<lpms_value>(lpms_sensor_get, detail::c_text(name, "a setting's name")));
    }

    /// The same with a key of lpms::setting, whose type the result has.
    template <class T>
    T get(ReadKey<T> key) {
        return detail::Codec<T>::decode(get(key.name));
    }

    /// Reads several settings in one pause, in the order given.
    std::vector<Reading> get_many(const std::vector<std::string> &names) {
        for (const std::string &name : names) {
            if (name.empty() || name.find(',') != std::string::npos) {
                throw Error(ErrorCode::invalid_argument,
                            "`" + name + "` is not one setting's name");
            }
        }
        return names.empty() ? std::vector<Reading>() : read_settings(detail::join(names));
    }

    /// Reads, in one pause, every setting, calibration and fact that the sensor answers for.
    std::vector<Reading> get_all() { return read_settings(""); }

    /// Changes one setting, and reads it back to confirm. The change lasts until the power is cut,
    /// unless it is saved. Any value may be given as text, such as "400", "on" or "acc,quat".
    ///
    /// An unknown name, a value that is not allowed, and a stream that would not fit the link are
    /// refused before anything is sent.
    Effect set(const std::string &name, const Value &value) { return set_many({{name, value}}); }

    /// The same with a key of lpms::setting. A value of another type, or a fact, does not compile.
    template <class T>
    Effect set(Key<T> key, const detail::Argument<T> &value) {
        return set_many({Change(key, value)});
    }

    /// Changes several settings in one pause, and gives the latest of their effects. They are
    /// checked together, so their order does not matter. If the sensor refuses one, the others are
    /// undone.
    Effect set_many(const std::vector<Change> &changes) {
        const detail::ValueList list(detail::get<lpms_value_list *>(lpms_value_list_new));
        for (const Change &change : changes) {
            detail::append(list, change.name, change.value);
        }
        return static_cast<Effect>(query<std::int32_t>(lpms_sensor_set_many, list.get()));
    }

    /// Writes the settings, offsets and calibration to the sensor's flash.
    void save() { command(lpms_sensor_save); }

    /// Makes the present orientation the zero of `quat` and `euler`, in place of any earlier
    /// offset. The other outputs stay in the sensor's frame.
    void set_offset(Offset offset) {
        command(lpms_sensor_set_offset, static_cast<std::int32_t>(offset));
    }

    /// Removes the orientation offset.
    void clear_offset() { command(lpms_sensor_clear_offset); }

    /// Makes the present heading the zero of yaw. This is done on the host, and costs no sample.
    void recentre() { command(lpms_sensor_recentre); }

    /// Sets the sensor's clock, and so `time`, to zero.
    void reset_time() { command(lpms_sensor_reset_time); }

    /// Arms or disarms the hardware trigger of generations 1 and 2: the next low level on the sync
    /// pin sets `time` to zero.
    void arm_trigger(bool armed = true) { command(lpms_sensor_arm_trigger, armed); }

    /// Switches the self-test of generations 1 and 2 on or off. It gives no verdict, and may clear
    /// the gyro bias; see lpms.h.
    void self_test(bool on) { command(lpms_sensor_self_test, on); }

    /// Starts the sensor's own measurement of its gyro bias: 30 s on generation 1, 6 s on the
    /// others. Unless the sensor lies still, it ends with ErrorCode::bad_measurement.
    Operation calibrate_gyro_bias() {
        return Operation(query<lpms_operation *>(lpms_sensor_calibrate_gyro_bias));
    }

    /// Starts a guided calibration: any but Procedure::mag_coils, and on generation 3 only
    /// magnetometer and gyro_bias. `table_rate` is in rad/s, for gyro_alignment only.
    Calibration calibrate(Procedure procedure, double table_rate = 0) {
        return Calibration(query<lpms_calibration *>(
            lpms_sensor_calibrate, static_cast<std::int32_t>(procedure), table_rate));
    }

    /// Has a filter on the host fill `quat`, `euler` and `lin_acc` of all later samples. Nothing is
    /// sent to the sensor, and meanwhile set_offset() acts on this filter.
    void set_fusion(const fusion::Options &options = {}) {
        command(lpms_sensor_set_fusion, detail::to_text(options).c_str());
    }

    /// Goes back to the sensor's own orientation.
    void clear_fusion() { command(lpms_sensor_clear_fusion); }

    /// The attached filter's newest estimate, or nothing before its first sample. Never waits.
    /// Throws if no filter is attached.
    std::optional<Estimate> estimate() const {
        Estimate newest{};
        return query<std::uint32_t>(lpms_sensor_estimate, &newest) ? std::optional(newest)
                                                                   : std::nullopt;
    }

    /// The text of a DBC file for the sensor's CAN settings, or for those it is listened to with.
    std::string dbc() { return detail::take(query<lpms_text *>(lpms_sensor_dbc)); }

    /// Writes all settings and calibration to a file. A name that ends in ".xml" gives the vendor's
    /// format, which holds the calibration alone.
    void backup(const std::filesystem::path &path, Overwrite overwrite = Overwrite::no) {
        command(lpms_sensor_backup, detail::utf8(path).c_str(), overwrite == Overwrite::yes);
    }

    /// Applies a backup or the vendor's calibration file. The whole file is checked before anything
    /// is sent, and nothing is saved to flash.
    Effect restore(const std::filesystem::path &path, Flags<Restore> how = {}) {
        return static_cast<Effect>(
            query<std::int32_t>(lpms_sensor_restore, detail::utf8(path).c_str(), how.bits()));
    }

    /// Resets the sensor to its defaults, in flash. THIS DESTROYS ITS FACTORY CALIBRATION.
    ///
    /// It runs only if confirmed, and after a backup has been written to `backup_path`, which must
    /// not exist yet. On generation 3 that backup holds the settings alone.
    void factory_reset(const std::filesystem::path &backup_path, Confirm confirm = Confirm::no) {
        command(lpms_sensor_factory_reset, detail::utf8(backup_path).c_str(),
                confirm == Confirm::yes);
    }

    /// Starts an upload to a generation 1 sensor. Cutting the power while it installs ruins it.
    ///
    /// It starts only if confirmed, and after a backup has been written to `backup_path`, which
    /// must not exist yet. New firmware erases all settings; the calibration is put back and saved.
    Operation upload(const std::filesystem::path &image, Target target,
                     const std::filesystem::path &backup_path, Confirm confirm = Confirm::no) {
        return Operation(query<lpms_operation *>(
            lpms_sensor_upload, detail::utf8(image).c_str(), static_cast<std::int32_t>(target),
            detail::utf8(backup_path).c_str(), confirm == Confirm::yes));
    }

    /// The number of `samples` in the log in an LPMS-B2's flash, and its `state`, as JSON.
    std::string log_status() { return detail::take(query<lpms_text *>(lpms_sensor_log_status)); }

    /// Starts or stops adding samples to that log.
    void set_logging(bool on) { command(lpms_sensor_set_logging, on); }

    /// Starts copying that log into a file. It stays on the sensor.
    Operation download_log(const std::filesystem::path &path, Overwrite overwrite = Overwrite::no) {
        return Operation(query<lpms_operation *>(
            lpms_sensor_download_log, detail::utf8(path).c_str(), overwrite == Overwrite::yes));
    }

    /// Stops that log and erases it.
    void erase_log(Confirm confirm = Confirm::no) {
        command(lpms_sensor_erase_log, confirm == Confirm::yes);
    }

    /// The handle, for calls into lpms.h. The Sensor still owns it. Null once moved from.
    lpms_sensor *native_handle() const noexcept {
        return connection_ ? connection_->handle : nullptr;
    }

private:
    friend class Group;

    struct Adopt {};
    Sensor(Adopt, lpms_sensor *handle) : connection_(std::make_shared<detail::Connection>()) {
        connection_->handle = handle;
    }

    Sensor(decltype(&lpms_sensor_open) open, const std::string &address, Timeout timeout)
        : connection_(std::make_shared<detail::Connection>()) {
        detail::check(
            open(detail::c_text(address, "an address"), timeout.native(), &connection_->handle));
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
    Output query(Function function, Arguments... arguments) const {
        return detail::get<Output>(function, checked_handle(), arguments...);
    }

    template <class Function, class... Arguments>
    void command(Function function, Arguments... arguments) {
        detail::check(function(checked_handle(), arguments...));
    }

    std::vector<Reading> read_settings(const std::string &names) {
        return detail::readings_of(detail::ValueList(query<lpms_value_list *>(
            lpms_sensor_get_many, detail::c_text(names, "a setting's name"))));
    }

    std::shared_ptr<detail::Connection> connection_;
};

} // namespace lpms

#endif
