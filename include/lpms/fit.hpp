// Calibrations fitted to arrays.
//
// Rows are uncalibrated unless stated, in a sample's units; those with a NaN are skipped. Unfit
// data throws ErrorCode::bad_measurement, and the message says what to do.

#ifndef LPMS_FIT_HPP
#define LPMS_FIT_HPP

#include <cstddef>
#include <cstdint>

#include "error.hpp"
#include "rows.hpp"
#include "value.hpp"

namespace lpms {

/// The result of a calibration: corrected = matrix * (raw - offset).
struct Fit {
    Matrix matrix{};
    Vector offset{};            ///< In the data's unit.
    double strength = 0;        ///< Of the magnetic field in uT; NaN for the other instruments.
    Vector reference{};         ///< The field's direction in east-north-up (mag_reference), or NaN.
    double residual_before = 0; ///< The RMS error before the correction, in the data's unit.
    double residual_after = 0;  ///< The RMS error after it.
    double coverage = 0;        ///< How much of what is needed the data covers, from 0 to 1.
    std::size_t points = 0;     ///< How many were used.
    std::size_t outliers = 0;   ///< How many were left out as wild.
    /// What an accelerometer's poses do not determine, so that it is not fitted: any of gain_x,
    /// gain_y, gain_z, angle_xy, angle_xz, angle_yz and rotation.
    Words undetermined{};
    Vector mount{}; ///< For the address option `mount`, in degrees (mount, mount_drive), or NaN.
};

namespace detail {

inline Fit from_c(const lpms_fit &raw) {
    const auto row = [](const double *xyz) { return Vector{xyz[0], xyz[1], xyz[2]}; };
    return {{row(raw.matrix), row(raw.matrix + 3), row(raw.matrix + 6)},
            row(raw.offset),
            raw.strength,
            row(raw.reference),
            raw.residual_before,
            raw.residual_after,
            raw.coverage,
            static_cast<std::size_t>(raw.points),
            static_cast<std::size_t>(raw.outliers),
            split(raw.undetermined),
            {raw.mount[0], raw.mount[1], raw.mount[2]}};
}

inline Fit fit_rows(Procedure procedure, const Rows &first, const double *second = nullptr,
                    double rate = 0, double table_rate = 0) {
    return from_c(get<lpms_fit>(lpms_fit_calibration, static_cast<std::int32_t>(procedure),
                                doubles(first), second, row_count(first), rate, table_rate));
}

inline Fit fit_pairs(Procedure procedure, const Rows &mag, const Rows &other, const char *what) {
    require_rows(what, other.size(), mag.size());
    return fit_rows(procedure, mag, doubles(other));
}

} // namespace detail

/// Hard and soft iron, from turning the sensor every way.
inline Fit fit_magnetometer(const Rows &mag) {
    return detail::fit_rows(Procedure::magnetometer, mag);
}

/// Hard iron and a scale for each axis, from the extremes of the field.
inline Fit fit_mag_min_max(const Rows &mag) {
    return detail::fit_rows(Procedure::mag_min_max, mag);
}

/// Hard and soft iron in the plane, from a vehicle's level circle.
inline Fit fit_mag_planar(const Rows &mag) {
    return detail::fit_rows(Procedure::mag_planar, mag);
}

/// The direction and strength of the undisturbed field, from calibrated rows at rest.
inline Fit fit_mag_reference(const Rows &mag, const Rows &acc) {
    return detail::fit_pairs(Procedure::mag_reference, mag, acc, "acc");
}

/// The magnetometer's rotation against the accelerometer, from calibrated rows.
inline Fit fit_mag_alignment(const Rows &mag, const Rows &acc) {
    return detail::fit_pairs(Procedure::mag_alignment, mag, acc, "acc");
}

/// The magnetometer's matrix and offset, from the coils' known field for each row, in uT.
inline Fit fit_mag_coils(const Rows &mag, const Rows &fields) {
    return detail::fit_pairs(Procedure::mag_coils, mag, fields, "fields");
}

/// The accelerometer's matrix and offset, from rests in several poses. `rate` is in Hz.
inline Fit fit_accelerometer(const Rows &acc, double rate) {
    return detail::fit_rows(Procedure::accelerometer, acc, nullptr, rate);
}

/// What the gyro reads at rest. A bump at the start or the end is left out.
inline Fit fit_gyro_bias(const Rows &gyr) {
    return detail::fit_rows(Procedure::gyro_bias, gyr);
}

/// The gyro's matrix, from each axis up in turn on a table that turns at `table_rate` rad/s.
/// `rate` is in Hz.
inline Fit fit_gyro_alignment(const Rows &gyr, double rate, double table_rate) {
    return detail::fit_rows(Procedure::gyro_alignment, gyr, nullptr, rate, table_rate);
}

/// How the sensor sits on its body, from calibrated rows at `rate` Hz: the body rests level, and
/// then with its front raised.
inline Fit fit_mount(const Rows &acc, double rate) {
    return detail::fit_rows(Procedure::mount, acc, nullptr, rate);
}

/// The same for a vehicle that stands on level ground, and then drives off straight ahead.
inline Fit fit_mount_drive(const Rows &acc, const Rows &gyr, double rate) {
    detail::require_rows("gyr", gyr.size(), acc.size());
    return detail::fit_rows(Procedure::mount_drive, acc, detail::doubles(gyr), rate);
}

} // namespace lpms

#endif
