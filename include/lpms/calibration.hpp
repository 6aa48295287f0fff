// A guided calibration of a sensor.

#ifndef LPMS_CALIBRATION_HPP
#define LPMS_CALIBRATION_HPP

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "error.hpp"
#include "fit.hpp"
#include "owner.hpp"
#include "rows.hpp"
#include "timeout.hpp"

namespace lpms {

/// How a Calibration stands.
struct CalibrationStatus {
    std::string instruction; ///< What the user should do now, or how it ended.
    double fraction = 0;     ///< From 0 to 1. It never falls, and is 1 only after success.
    double coverage = 0;     ///< The share of the needed orientations or time, from 0 to 1.
    std::size_t points = 0;  ///< How many have been collected.
};

/// Collects a sensor's samples until it has enough, and fits them. Meanwhile the sensor can be
/// read, but other commands throw ErrorCode::busy.
///
/// It can be moved but not copied. Destroying it cancels it.
class [[nodiscard]] Calibration {
public:
    /// What the user should do, and how far it has come. Never waits.
    CalibrationStatus status() const {
        const auto raw =
            detail::get<lpms_calibration_status>(lpms_calibration_get_status, checked_handle());
        return {raw.instruction, raw.fraction, raw.coverage, static_cast<std::size_t>(raw.points)};
    }

    /// The fit, or nothing if it still collects. Throws the error that ended it.
    std::optional<Fit> wait(Timeout timeout = forever) {
        lpms_fit raw{};
        const auto done = detail::get<std::int32_t>(lpms_calibration_wait, checked_handle(),
                                                    timeout.native(), &raw);
        return done ? std::optional(detail::from_c(raw)) : std::nullopt;
    }

    /// The points so far, for a display: at most 2000, evenly thinned.
    Rows points() const {
        constexpr std::uint32_t capacity = 2000;
        Rows rows(capacity);
        rows.resize(detail::get<std::uint32_t>(lpms_calibration_points, checked_handle(),
                                               rows.front().data(), capacity));
        return rows;
    }

    /// Stops collecting and fits what there is; wait() gives the outcome. Never waits.
    void finish() { detail::check(lpms_calibration_finish(checked_handle())); }

    /// Stops it and restores the sensor; wait() then throws ErrorCode::cancelled. Never waits.
    void cancel() { detail::check(lpms_calibration_cancel(checked_handle())); }

    /// Writes the fit to the sensor's RAM; Sensor::save() makes it last.
    void apply() { detail::check(lpms_calibration_apply(checked_handle())); }

    /// The handle, for calls into lpms.h. The Calibration still owns it. Null once moved from.
    lpms_calibration *native_handle() const noexcept { return handle_.get(); }

private:
    friend class Sensor;

    explicit Calibration(lpms_calibration *handle) noexcept : handle_(handle) {}

    lpms_calibration *checked_handle() const { return detail::held(handle_, "calibration"); }

    detail::Owner<lpms_calibration, lpms_calibration_free> handle_;
};

} // namespace lpms

#endif
