// Descriptions of settings, and the choices that a sensor's actions take.

#ifndef LPMS_SETTINGS_HPP
#define LPMS_SETTINGS_HPP

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "error.hpp"
#include "owner.hpp"
#include "value.hpp"

namespace lpms {

/// The shape of a setting's value.
enum class Kind : std::int32_t {
    switch_ = LPMS_KIND_SWITCH,      ///< On or off.
    integer = LPMS_KIND_INTEGER,     ///< A whole number.
    number = LPMS_KIND_NUMBER,       ///< Any number.
    word = LPMS_KIND_WORD,           ///< One of the allowed words.
    word_set = LPMS_KIND_WORD_SET,   ///< Any of the allowed words, in any order.
    word_list = LPMS_KIND_WORD_LIST, ///< Allowed words whose order matters.
    vector = LPMS_KIND_VECTOR,       ///< A Vector.
    matrix = LPMS_KIND_MATRIX,       ///< A Matrix.
    text = LPMS_KIND_TEXT,           ///< Free text.
};

/// The kind's name, such as "matrix".
inline std::string_view name(Kind kind) noexcept {
    return lpms_kind_name(static_cast<std::int32_t>(kind));
}

/// Where a setting's value comes from.
enum class Role : std::int32_t {
    setting = LPMS_ROLE_SETTING,         ///< A choice of the user's.
    calibration = LPMS_ROLE_CALIBRATION, ///< Measured for this one sensor. Back it up first.
    fact = LPMS_ROLE_FACT,               ///< Read-only.
};

/// The role's name, such as "calibration".
inline std::string_view name(Role role) noexcept {
    return lpms_role_name(static_cast<std::int32_t>(role));
}

/// When a change takes effect.
enum class Effect : std::int32_t {
    immediate = LPMS_EFFECT_IMMEDIATE,       ///< At once, until the power is cut, unless saved.
    after_reboot = LPMS_EFFECT_AFTER_REBOOT, ///< To be sure that it acts, save it and reboot.
};

/// The effect's name, such as "after_reboot".
inline std::string_view name(Effect effect) noexcept {
    return lpms_effect_name(static_cast<std::int32_t>(effect));
}

/// The description of one setting.
struct Setting {
    std::string name;              ///< What Sensor::get() and Sensor::set() call it.
    std::string unit;              ///< In ASCII; empty if there is none.
    std::string description;       ///< One sentence on what it is.
    Words allowed;                 ///< Its choices, as text that set() takes; empty if not listed.
    std::optional<double> minimum; ///< The least number, where `allowed` does not list them.
    std::optional<double> maximum; ///< The greatest number, where `allowed` does not list them.
    Kind kind{};                   ///< The shape of its value.
    Role role{};                   ///< A choice, a calibration or a read-only fact.
    Effect effect{};               ///< When a change takes effect.
    std::size_t count = 0;         ///< How many elements it has; 0 for any number.
};

namespace detail {

/// Frees `handle` after reading it.
inline std::vector<Setting> take_settings(lpms_setting_list *handle) {
    const Owner<lpms_setting_list, lpms_setting_list_free> list(handle);
    const auto limit = [](double number) {
        return std::isnan(number) ? std::nullopt : std::optional(number);
    };
    const auto count = get<std::uint32_t>(lpms_setting_list_count, list.get());
    std::vector<Setting> all;
    for (std::uint32_t index = 0; index < count; ++index) {
        const auto raw = get<lpms_setting>(lpms_setting_list_get, list.get(), index);
        all.push_back({raw.name, raw.unit, raw.description, split(raw.allowed), limit(raw.minimum),
                       limit(raw.maximum), static_cast<Kind>(raw.kind), static_cast<Role>(raw.role),
                       static_cast<Effect>(raw.effect), raw.count});
    }
    return all;
}

} // namespace detail

/// Every setting of any sensor, with all that some sensor allows.
inline std::vector<Setting> settings() {
    return detail::take_settings(detail::get<lpms_setting_list *>(lpms_settings));
}

/// Which angles Sensor::set_offset() zeroes.
enum class Offset : std::int32_t {
    object = LPMS_OFFSET_OBJECT,       ///< Roll and pitch.
    heading = LPMS_OFFSET_HEADING,     ///< Yaw.
    alignment = LPMS_OFFSET_ALIGNMENT, ///< All three.
};

/// What an uploaded image is.
enum class Target : std::int32_t {
    firmware = LPMS_TARGET_FIRMWARE,     ///< The program that the sensor runs.
    bootloader = LPMS_TARGET_BOOTLOADER, ///< What installs firmware; the vendor calls it the IAP.
};

/// How Sensor::restore() departs from restoring everything, to the same sensor only.
enum class Restore : std::uint32_t {
    skip_settings = LPMS_RESTORE_SKIP_SETTINGS,             ///< Leave the settings as they are.
    skip_calibration = LPMS_RESTORE_SKIP_CALIBRATION,       ///< Leave the calibration as it is.
    foreign_calibration = LPMS_RESTORE_FOREIGN_CALIBRATION, ///< Accept another sensor's.
};

/// Whether an existing file may be replaced.
enum class Overwrite { no, yes };

/// Whether the caller accepts that a call can do lasting harm.
enum class Confirm { no, yes };

} // namespace lpms

#endif
