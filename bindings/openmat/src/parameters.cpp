#include "parameters.h"

#include <cmath>
#include <cstdio>
#include <cstring>
#include <tuple>
#include <utility>

#include "LpmsDefinitions.h"

namespace openmat {
namespace {

constexpr std::pair<uint32_t, int> output_bits[] = {
    {LPMS_FIELD_QUAT, SELECT_LPMS_QUAT_OUTPUT_ENABLED},
    {LPMS_FIELD_EULER, SELECT_LPMS_EULER_OUTPUT_ENABLED},
    {LPMS_FIELD_LIN_ACC, SELECT_LPMS_LINACC_OUTPUT_ENABLED},
    {LPMS_FIELD_PRESSURE, SELECT_LPMS_PRESSURE_OUTPUT_ENABLED},
    {LPMS_FIELD_GYR, SELECT_LPMS_GYRO_OUTPUT_ENABLED},
    {LPMS_FIELD_ACC, SELECT_LPMS_ACC_OUTPUT_ENABLED},
    {LPMS_FIELD_MAG, SELECT_LPMS_MAG_OUTPUT_ENABLED},
    {LPMS_FIELD_TEMPERATURE, SELECT_LPMS_TEMPERATURE_OUTPUT_ENABLED},
    {LPMS_FIELD_ALTITUDE, SELECT_LPMS_ALTITUDE_OUTPUT_ENABLED},
    {LPMS_FIELD_ANG_VEL, SELECT_LPMS_ANGULAR_VELOCITY_OUTPUT_ENABLED},
    {LPMS_FIELD_HEAVE, SELECT_LPMS_HEAVEMOTION_OUTPUT_ENABLED},
};

int selected_outputs(uint32_t fields) {
    int mask = 0;
    for (const auto &[field, bit] : output_bits) {
        if (fields & field)
            mask |= bit;
    }
    return mask;
}

} // namespace

std::optional<int> number_parameter(int parameter, const lpms_info &info) {
    switch (parameter) {
    case PRM_OPENMAT_ID:
        return static_cast<int>(info.sensor_id);
    case PRM_SAMPLING_RATE:
        return static_cast<int>(std::lround(info.rate));
    case PRM_SELECT_DATA:
        return selected_outputs(info.fields);
    case PRM_HEAVEMOTION_ENABLED:
        return info.fields & LPMS_FIELD_HEAVE ? SELECT_HEAVEMOTION_ENABLED
                                              : SELECT_HEAVEMOTION_DISABLED;
    case PRM_LPBUS_DATA_MODE:
        return info.bits == 16 ? SELECT_LPMS_LPBUS_DATA_MODE_16 : SELECT_LPMS_LPBUS_DATA_MODE_32;
    default:
        return std::nullopt;
    }
}

const char *text_parameter(int parameter, const lpms_info &info) {
    if (parameter == PRM_NAME)
        return info.model;
    if (parameter == PRM_FIRMWARE_VERSION)
        return info.firmware;
    return nullptr;
}

bool firmware_is_at_least(const lpms_info &info, int first, int second, int third) {
    // Generation 3 puts the version inside free text.
    for (const char *text = info.firmware; (text = std::strpbrk(text, "0123456789")); ++text) {
        int a, b, c;
        if (std::sscanf(text, "%4d.%4d.%4d", &a, &b, &c) == 3) {
            return std::tie(a, b, c) >= std::tie(first, second, third);
        }
    }
    return false;
}

} // namespace openmat
