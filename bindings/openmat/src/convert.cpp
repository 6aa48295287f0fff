#include "convert.h"

#include <algorithm>
#include <array>
#include <cstddef>

namespace openmat {
namespace {

constexpr double degrees_per_radian = 57.29577951308232;
constexpr double standard_gravity = 9.80665;

using Quaternion = std::array<float, 4>;
using Matrix = std::array<float, 9>;

// The library's corrections that are to be undone.
struct Corrections {
    bool negate_acc, conjugate_quat, negate_lin_acc, rotate_lin_acc, turn_heading;
};

Corrections corrections_of(const lpms_info &info) {
    // The vendor's library never read generation 3, and its programs expect generation 2.
    if (info.generation >= 3)
        return {true, true, false, false, false};
    return {info.negate_acc != 0, info.conjugate_quat != 0, info.negate_lin_acc != 0,
            info.rotate_lin_acc != 0, info.turn_heading != 0};
}

Matrix matrix_of(const Quaternion &q) {
    const auto [w, x, y, z] = q;
    const float s = 2 / (w * w + x * x + y * y + z * z);
    return {1 - s * (y * y + z * z), s * (x * y - w * z),     s * (x * z + w * y),
            s * (x * y + w * z),     1 - s * (x * x + z * z), s * (y * z - w * x),
            s * (x * z - w * y),     s * (y * z + w * x),     1 - s * (x * x + y * y)};
}

void rotate(const Matrix &m, float (&vector)[3]) {
    const float x = vector[0], y = vector[1], z = vector[2];
    for (std::size_t row = 0; row < 3; ++row) {
        vector[row] = m[3 * row] * x + m[3 * row + 1] * y + m[3 * row + 2] * z;
    }
}

// Fills `q` and `rotationM`, and turns `linAcc` where the sensor gives it in the world frame.
void orient(ImuData &data, const lpms_sample &sample, const Corrections &undo) {
    Quaternion q{sample.quat[0], sample.quat[1], sample.quat[2], sample.quat[3]};
    if (undo.turn_heading)
        q = {q[3], q[2], -q[1], -q[0]};
    if (undo.rotate_lin_acc)
        rotate(matrix_of(q), data.linAcc);
    if (undo.conjugate_quat)
        q = {q[0], -q[1], -q[2], -q[3]};
    const Matrix matrix = matrix_of(q);
    std::copy(q.begin(), q.end(), data.q);
    std::copy(matrix.begin(), matrix.end(), data.rotationM);
}

} // namespace

ImuData to_vendor(const lpms_sample &sample, const lpms_info &info) {
    const Corrections undo = corrections_of(info);
    const auto has = [&](uint32_t field) { return (sample.fields & field) != 0; };
    const auto scale = [&](uint32_t field, const float (&from)[3], double factor, float (&to)[3]) {
        if (!has(field))
            return;
        for (int i = 0; i < 3; ++i)
            to[i] = static_cast<float>(from[i] * factor);
    };
    const auto to_g = [](bool negate) { return (negate ? -1 : 1) / standard_gravity; };

    ImuData data = blank_data();
    data.openMatId = static_cast<int>(sample.sensor_id);
    data.timeStamp = sample.time;
    scale(LPMS_FIELD_ACC, sample.acc, to_g(undo.negate_acc), data.a);
    scale(LPMS_FIELD_ACC_RAW, sample.acc_raw, to_g(undo.negate_acc), data.aRaw);
    scale(LPMS_FIELD_LIN_ACC, sample.lin_acc, to_g(undo.negate_lin_acc), data.linAcc);
    scale(LPMS_FIELD_GYR, sample.gyr, degrees_per_radian, data.g);
    scale(LPMS_FIELD_GYR_RAW, sample.gyr_raw, degrees_per_radian, data.gRaw);
    scale(LPMS_FIELD_ANG_VEL, sample.ang_vel, degrees_per_radian, data.w);
    scale(LPMS_FIELD_EULER, sample.euler, degrees_per_radian, data.r);
    scale(LPMS_FIELD_MAG, sample.mag, 1, data.b);
    scale(LPMS_FIELD_MAG_RAW, sample.mag_raw, 1, data.bRaw);
    if (has(LPMS_FIELD_EULER) && undo.turn_heading)
        data.r[2] += data.r[2] > 0 ? -180.0f : 180.0f;
    if (has(LPMS_FIELD_QUAT))
        orient(data, sample, undo);
    if (has(LPMS_FIELD_PRESSURE))
        data.pressure = sample.pressure / 1000;
    if (has(LPMS_FIELD_ALTITUDE))
        data.altitude = sample.altitude;
    if (has(LPMS_FIELD_TEMPERATURE))
        data.temperature = sample.temperature;
    if (has(LPMS_FIELD_HEAVE))
        data.heave = data.hm.yHeave = sample.heave;
    return data;
}

} // namespace openmat
