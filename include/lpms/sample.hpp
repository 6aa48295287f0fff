// One measurement, and its form as a row of doubles.

#ifndef LPMS_SAMPLE_HPP
#define LPMS_SAMPLE_HPP

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "error.hpp"
#include "flags.hpp"

namespace lpms {

/// One measurement, in SI units and east-north-up; lpms.h documents each member.
/// It is the C struct itself, so that the library fills the caller's buffer directly.
using Sample = lpms_sample;

/// Whether the sensor sent this output. If not, its member is NaN.
constexpr bool has(const Sample &sample, Field field) noexcept {
    return Flags<Field>(sample.fields).has(field);
}

/// Whether the sample may be wrong for this reason.
constexpr bool has(const Sample &sample, Flag flag) noexcept {
    return Flags<Flag>(sample.flags).has(flag);
}

/// The present on the clock of `host_time` and `arrival_time`, in Unix seconds.
inline double now() noexcept {
    return lpms_now();
}

/// The rotation matrix of the quaternion w, x, y, z, row by row. That of a sample's `quat` turns
/// sensor vectors into world vectors.
inline std::array<float, 9> quat_to_matrix(const float (&quat)[4]) {
    std::array<float, 9> matrix{};
    detail::check(lpms_quat_to_matrix(quat, 1, matrix.data()));
    return matrix;
}

/// Roll, pitch and yaw of the quaternion w, x, y, z: its Z-Y-X angles in rad.
inline std::array<float, 3> quat_to_euler(const float (&quat)[4]) {
    std::array<float, 3> angles{};
    detail::check(lpms_quat_to_euler(quat, 1, angles.data()));
    return angles;
}

/// One member of Sample, and its place in a row of doubles.
struct Column {
    std::string name;           ///< Such as "quat".
    std::string unit;           ///< In ASCII, such as "m/s^2"; empty if there is none.
    std::string elements;       ///< Such as "w,x,y,z"; empty for a single number.
    std::size_t first = 0;      ///< The index in a row of its first number.
    std::size_t width = 0;      ///< How many numbers it holds.
    std::size_t offset = 0;     ///< Its offset in Sample, in bytes.
    Scalar scalar{};            ///< Its type in Sample.
    std::optional<Field> field; ///< What marks it present; nothing if it always is.
};

/// The members of Sample, in order.
inline std::vector<Column> columns() {
    std::vector<Column> all;
    for (std::uint32_t index = 0; index < lpms_column_count(); ++index) {
        const auto raw = detail::get<lpms_column>(lpms_column_get, index);
        all.push_back({raw.name, raw.unit, raw.elements, raw.first, raw.width, raw.offset,
                       static_cast<Scalar>(raw.scalar),
                       raw.field ? std::optional(static_cast<Field>(raw.field)) : std::nullopt});
    }
    return all;
}

/// How many doubles hold a whole sample. Later releases may add some at the end.
inline std::size_t row_width() noexcept {
    return lpms_row_width();
}

/// The sample's numbers, exactly, in the order of columns().
inline std::vector<double> to_row(const Sample &sample) {
    std::vector<double> row(row_width());
    detail::check(lpms_sample_to_row(&sample, row.data(), lpms_row_width()));
    return row;
}

} // namespace lpms

#endif
