#include "parameters.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <sstream>
#include <stdexcept>
#include <string>
#include <tuple>

#include "LpmsDefinitions.h"

namespace openmat {
namespace {

using Words = std::vector<std::string>;

struct Choice {
    int value;
    const char *text;
};

// A value may have several meanings. The first that the sensor allows is taken.
struct Parameter {
    int number;
    const char *setting;
    // Whether a value stands for itself, ahead of any choice.
    bool literal;
    std::vector<Choice> choices;
};

// A function, because programs add sensors from static initialisers.
const Parameter *find(int number) {
    static const std::vector<Choice> off_on = {{0, "off"}, {1, "on"}};
    static const std::vector<Choice> bits = {{0, "32"}, {1, "16"}};
    // clang-format off
    static const Parameter table[] = {
        {PRM_OPENMAT_ID, "id", true, {}},
        {PRM_GYR_THRESHOLD_ENABLED, "gyr_threshold", false, off_on},
        {PRM_PARAMETER_SET, "mag_correction", false,
         {{0, "weak"}, {1, "medium"}, {2, "strong"}, {3, "dynamic"}}},
        {PRM_FILTER_MODE, "filter_mode", false,
         {{0, "gyr"}, {1, "gyr_acc"}, {2, "gyr_acc_mag"},
          {3, "madgwick_gyr_acc"}, {3, "dcm_gyr_acc"}, {3, "euler_acc_mag"},
          {4, "madgwick_gyr_acc_mag"}, {4, "dcm_gyr_acc_mag"}, {4, "euler_gyr_acc"}}},
        {PRM_GYR_RANGE, "gyr_range", true, {{250, "245"}, {245, "250"}}},
        {PRM_MAG_RANGE, "mag_range", true,
         {{2, "200"}, {4, "400"}, {8, "800"}, {12, "1200"}, {16, "1600"}}},
        {PRM_ACC_RANGE, "acc_range", true, {}},
        // The headers of 1.3.5 gave these rates other numbers.
        {PRM_SAMPLING_RATE, "rate", true, {{30, "25"}, {300, "400"}, {500, "800"}}},
        {PRM_CAN_BAUDRATE, "can_bitrate", true, {{0, "125"}, {1, "250"}, {2, "500"}, {3, "1000"}}},
        {PRM_SELF_TEST, "status", false, {{SELECT_SELF_TEST_ON, "on"}, {SELECT_SELF_TEST_OFF, "off"}}},
        {PRM_GYR_AUTOCALIBRATION, "gyr_autocalibration", false, off_on},
        {PRM_SELECT_DATA, "outputs", false, {}},
        {PRM_LOW_PASS, "low_pass", false,
         {{0, "1"}, {1, "0.1"}, {2, "0.05"}, {3, "0.01"}, {4, "0.005"}, {5, "0.001"}}},
        {PRM_CAN_MAPPING, "can_mapping", false,
         {{0, "gyr_x"}, {1, "gyr_y"}, {2, "gyr_z"},
          {3, "euler_roll"}, {4, "euler_pitch"}, {5, "euler_yaw"},
          {6, "lin_acc_x"}, {7, "lin_acc_y"}, {8, "lin_acc_z"},
          {9, "mag_x"}, {10, "mag_y"}, {11, "mag_z"},
          {12, "quat_w"}, {13, "quat_x"}, {14, "quat_y"}, {15, "quat_z"},
          {16, "acc_x"}, {17, "acc_y"}, {18, "acc_z"},
          {19, "ang_vel_x"}, {19, "heave"}, {20, "ang_vel_y"}, {21, "ang_vel_z"},
          {22, "pressure"}, {23, "altitude"}, {24, "temperature"}}},
        {PRM_CAN_HEARTBEAT, "can_heartbeat", false,
         {{0, "0.5"}, {1, "1"}, {2, "2"}, {3, "5"}, {4, "10"}}},
        {PRM_HEAVEMOTION_ENABLED, "outputs", false, off_on},
        {PRM_LIN_ACC_COMP_MODE, "lin_acc_compensation", false,
         {{0, "off"}, {1, "weak"}, {2, "medium"}, {3, "strong"}, {4, "ultra"}}},
        {PRM_CENTRI_COMP_MODE, "centripetal_compensation", false, off_on},
        {PRM_CAN_CHANNEL_MODE, "can_mode", false, {{0, "canopen"}, {1, "sequential"}}},
        {PRM_CAN_POINT_MODE, "can_bits", false, bits},
        {PRM_CAN_START_ID, "can_start_id", true, {}},
        {PRM_LPBUS_DATA_MODE, "bits", false, bits},
        {PRM_UART_BAUDRATE, "uart_baud", false,
         {{0, "19200"}, {1, "38400"}, {2, "57600"}, {3, "115200"},
          {4, "230400"}, {5, "256000"}, {6, "460800"}, {7, "921600"}}},
        {PRM_UART_FORMAT, "uart_format", false, {{0, "lpbus"}, {1, "ascii"}}},
    };
    // clang-format on
    for (const Parameter &parameter : table) {
        if (parameter.number == number)
            return &parameter;
    }
    return nullptr;
}

constexpr std::tuple<const char *, uint32_t, int> output_bits[] = {
    {"quat", LPMS_FIELD_QUAT, SELECT_LPMS_QUAT_OUTPUT_ENABLED},
    {"euler", LPMS_FIELD_EULER, SELECT_LPMS_EULER_OUTPUT_ENABLED},
    {"lin_acc", LPMS_FIELD_LIN_ACC, SELECT_LPMS_LINACC_OUTPUT_ENABLED},
    {"pressure", LPMS_FIELD_PRESSURE, SELECT_LPMS_PRESSURE_OUTPUT_ENABLED},
    {"gyr", LPMS_FIELD_GYR, SELECT_LPMS_GYRO_OUTPUT_ENABLED},
    {"acc", LPMS_FIELD_ACC, SELECT_LPMS_ACC_OUTPUT_ENABLED},
    {"mag", LPMS_FIELD_MAG, SELECT_LPMS_MAG_OUTPUT_ENABLED},
    {"temperature", LPMS_FIELD_TEMPERATURE, SELECT_LPMS_TEMPERATURE_OUTPUT_ENABLED},
    {"altitude", LPMS_FIELD_ALTITUDE, SELECT_LPMS_ALTITUDE_OUTPUT_ENABLED},
    {"ang_vel", LPMS_FIELD_ANG_VEL, SELECT_LPMS_ANGULAR_VELOCITY_OUTPUT_ENABLED},
    {"heave", LPMS_FIELD_HEAVE, SELECT_LPMS_HEAVEMOTION_OUTPUT_ENABLED},
};

int selected_outputs(uint32_t fields) {
    int mask = 0;
    for (const auto &[name, field, bit] : output_bits) {
        if (fields & field)
            mask |= bit;
    }
    return mask;
}

Words split(const char *text) {
    Words words;
    std::istringstream stream(text);
    for (std::string word; std::getline(stream, word, ',');)
        words.push_back(word);
    return words;
}

std::string join(const Words &words) {
    std::string text;
    for (const std::string &word : words)
        text += (text.empty() ? "" : ",") + word;
    return text;
}

bool contains(const Words &words, const std::string &word) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

// Empty if they are not listed, or the sensor lacks the setting.
Words allowed_values(lpms_sensor *sensor, const std::string &name) {
    lpms_setting_list *list = nullptr;
    if (lpms_sensor_settings(sensor, &list) != LPMS_OK)
        throw std::runtime_error(lpms_last_error());
    Words allowed;
    lpms_setting setting;
    for (uint32_t i = 0; lpms_setting_list_get(list, i, &setting) == LPMS_OK; ++i) {
        if (setting.name == name)
            allowed = split(setting.allowed);
    }
    lpms_setting_list_free(list);
    return allowed;
}

std::string meaning(const Parameter &parameter, int value, const Words &allowed) {
    Words meanings;
    if (parameter.literal)
        meanings.push_back(std::to_string(value));
    for (const Choice &choice : parameter.choices) {
        if (choice.value == value)
            meanings.push_back(choice.text);
    }
    if (meanings.empty())
        throw std::invalid_argument(std::to_string(value) + " is none of its SELECT_ constants");
    const auto found =
        std::find_first_of(meanings.begin(), meanings.end(), allowed.begin(), allowed.end());
    // lpms refuses one that is not allowed, and lists those that are.
    return found == meanings.end() ? meanings.front() : *found;
}

// Gives the outputs in `affected` the state that they have in `mask`, and leaves the others.
int32_t select_outputs(lpms_sensor *sensor, int affected, int mask, Console &console) {
    lpms_value present;
    if (const int32_t result = lpms_sensor_get(sensor, "outputs", &present); result != LPMS_OK)
        return result;
    Words outputs = split(present.text);
    const Words allowed = allowed_values(sensor, "outputs");
    for (const auto &[name, field, bit] : output_bits) {
        if (!(affected & bit))
            continue;
        outputs.erase(std::remove(outputs.begin(), outputs.end(), name), outputs.end());
        if (!(mask & bit))
            continue;
        if (contains(allowed, name))
            outputs.push_back(name);
        else
            console.report(std::string("this sensor has no output ") + name);
    }
    return lpms_sensor_set_text(sensor, "outputs", join(outputs).c_str(), nullptr);
}

} // namespace

std::size_t value_count(int parameter) {
    return parameter == PRM_CAN_MAPPING ? 16 : 1;
}

const char *setting_of(int parameter) {
    const Parameter *found = find(parameter);
    return found ? found->setting : nullptr;
}

Values to_values(int number, const lpms_value &value, const lpms_info &info) {
    const Words words = split(value.text);
    if (number == PRM_SELF_TEST)
        return {contains(words, "self_test") ? SELECT_SELF_TEST_ON : SELECT_SELF_TEST_OFF};
    if (number == PRM_SELECT_DATA) {
        int mask = 0;
        for (const auto &[name, field, bit] : output_bits)
            mask |= contains(words, name) ? bit : 0;
        return {mask};
    }
    const Parameter &parameter = *find(number);
    const bool in_gauss = number == PRM_MAG_RANGE && info.generation > 1;
    if (parameter.literal && !in_gauss)
        return {static_cast<int>(std::lround(value.numbers[0]))};
    Values values;
    for (const std::string &word : words) {
        const auto found = std::find_if(parameter.choices.begin(), parameter.choices.end(),
                                        [&](const Choice &choice) { return word == choice.text; });
        if (found == parameter.choices.end())
            return {};
        values.push_back(found->value);
    }
    return values;
}

int32_t write_parameter(lpms_sensor *sensor, int number, const Values &values, Console &console) {
    if (number == PRM_SELECT_DATA)
        return select_outputs(sensor, ~0, values.front(), console);
    const Parameter &parameter = *find(number);
    const Words allowed = allowed_values(sensor, parameter.setting);
    Words words;
    for (const int value : values)
        words.push_back(meaning(parameter, value, allowed));
    const std::string text = join(words);
    if (number == PRM_SELF_TEST)
        return lpms_sensor_self_test(sensor, text == "on");
    if (number == PRM_HEAVEMOTION_ENABLED) {
        constexpr int heave = SELECT_LPMS_HEAVEMOTION_OUTPUT_ENABLED;
        return select_outputs(sensor, heave, text == "on" ? heave : 0, console);
    }
    return lpms_sensor_set_text(sensor, parameter.setting, text.c_str(), nullptr);
}

std::optional<int> number_parameter(int parameter, const lpms_info &info) {
    const bool is_recording = info.bits == 0;
    switch (parameter) {
    case PRM_OPENMAT_ID:
        return static_cast<int>(info.sensor_id);
    case PRM_SAMPLING_RATE:
        return static_cast<int>(std::lround(info.rate));
    case PRM_SELECT_DATA:
        // A live sensor is asked, because its samples also carry outputs that lpms derives.
        return is_recording ? std::optional(selected_outputs(info.fields)) : std::nullopt;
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
    if (parameter == PRM_FIRMWARE_VERSION || parameter == PRM_FIRMWARE_TEXT)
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
