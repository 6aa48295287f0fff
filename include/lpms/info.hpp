// What the library, a sensor and a link say about themselves.

#ifndef LPMS_INFO_HPP
#define LPMS_INFO_HPP

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "error.hpp"
#include "flags.hpp"
#include "sample.hpp"

namespace lpms {

/// The library's version, such as "0.1.0".
inline std::string_view version() noexcept {
    return lpms_version();
}

/// One step from a sensor's signs and frames to the library's.
struct Correction {
    bool applied = false;
    Basis basis{};
};

/// A sensor's identity and the form of its data. Text that the sensor does not report is empty.
struct Info {
    std::string address;           ///< Where it was found, without options.
    std::string model;             ///< Such as "LPMS-CU2"; plain "LPMS" on generation 1.
    std::string firmware;          ///< Such as "2.2.2".
    std::string serial_number;     ///< As the sensor itself reports it.
    double rate = 0;               ///< Nominal, in Hz; 0 if unknown.
    std::uint32_t generation = 0;  ///< 1, 2 or 3; 0 for a recording that does not show it.
    std::uint32_t sensor_id = 0;   ///< The bus id.
    std::uint32_t baud = 0;        ///< In bit/s; 0 where the link has no speed.
    Flags<Field> fields;           ///< The outputs that its samples carry.
    std::uint32_t outputs = 0;     ///< The same in the sensor's own bits, as decode() takes them.
    std::uint32_t bits = 0;        ///< Per value on the wire: 16 or 32; 0 for a recording.
    bool calibrated = false;       ///< False if the sensor withheld part of its calibration.
    Correction negate_acc;         ///< It reads -1 g on the axis that points up.
    Correction conjugate_quat;     ///< Its quaternion turns world vectors into sensor vectors.
    Correction negate_lin_acc;     ///< Its linear acceleration points against the motion.
    Correction rotate_lin_acc;     ///< Its linear acceleration is in the world frame.
    Correction turn_heading;       ///< It puts north on -Y.
    std::string name{};            ///< This and the rest are the address options of the same names.
    std::array<double, 3> mount{}; ///< Roll, pitch and yaw from sensor to body, in degrees.
    std::string frame = "enu";     ///< The world frame of `quat`.
    std::string body = "flu";      ///< The body's axes.
    double declination = 0;        ///< In degrees, east positive.
};

/// Counters since the sensor was opened.
struct Stats {
    std::uint64_t received = 0;   ///< Samples that reached the queue.
    std::uint64_t lost = 0;       ///< Samples that the caller will never see, whatever the cause.
    std::uint64_t bad_frames = 0; ///< Frames that were damaged or did not fit the configuration.
    std::uint64_t overflowed = 0; ///< The part of `lost` that a full queue dropped.
    std::uint64_t reconnects = 0; ///< How often the link was lost and found again.
    std::uint64_t queued = 0;     ///< Samples waiting now.
    double rate = 0;              ///< Samples received per second, over about the last second.
};

/// A sensor that can be simulated.
struct SimModel {
    std::string name;             ///< What follows "sim:" in an address, such as "lpms-b2".
    std::string description;      ///< One line on what sets it apart.
    std::uint32_t generation = 0; ///< 1, 2 or 3.
};

/// The simulated models, the oldest generation first.
inline std::vector<SimModel> sim_models() {
    std::vector<SimModel> all;
    for (std::uint32_t index = 0; index < lpms_sim_model_count(); ++index) {
        const auto raw = detail::get<lpms_sim_model>(lpms_sim_model_get, index);
        all.push_back({raw.name, raw.description, raw.generation});
    }
    return all;
}

namespace detail {

inline Info from_c(const lpms_info &raw) {
    const auto correction = [](std::int32_t applied, std::int32_t basis) {
        return Correction{applied != 0, static_cast<Basis>(basis)};
    };
    Info info;
    info.address = raw.address;
    info.model = raw.model;
    info.firmware = raw.firmware;
    info.serial_number = raw.serial_number;
    info.rate = raw.rate;
    info.generation = raw.generation;
    info.sensor_id = raw.sensor_id;
    info.baud = raw.baud;
    info.fields = Flags<Field>(raw.fields);
    info.outputs = raw.outputs;
    info.bits = raw.bits;
    info.calibrated = raw.calibrated != 0;
    info.negate_acc = correction(raw.negate_acc, raw.negate_acc_basis);
    info.conjugate_quat = correction(raw.conjugate_quat, raw.conjugate_quat_basis);
    info.negate_lin_acc = correction(raw.negate_lin_acc, raw.negate_lin_acc_basis);
    info.rotate_lin_acc = correction(raw.rotate_lin_acc, raw.rotate_lin_acc_basis);
    info.turn_heading = correction(raw.turn_heading, raw.turn_heading_basis);
    info.name = raw.name;
    info.mount = {raw.mount[0], raw.mount[1], raw.mount[2]};
    info.frame = raw.frame;
    info.body = raw.body;
    info.declination = raw.declination;
    return info;
}

inline Stats from_c(const lpms_stats &raw) {
    Stats stats;
    stats.received = static_cast<std::uint64_t>(raw.received);
    stats.lost = static_cast<std::uint64_t>(raw.lost);
    stats.bad_frames = static_cast<std::uint64_t>(raw.bad_frames);
    stats.overflowed = static_cast<std::uint64_t>(raw.overflowed);
    stats.reconnects = static_cast<std::uint64_t>(raw.reconnects);
    stats.queued = static_cast<std::uint64_t>(raw.queued);
    stats.rate = raw.rate;
    return stats;
}

} // namespace detail

} // namespace lpms

#endif
