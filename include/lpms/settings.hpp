// Descriptions of settings, and the choices that a sensor's actions take.

#ifndef LPMS_SETTINGS_HPP
#define LPMS_SETTINGS_HPP

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "error.hpp"
#include "owner.hpp"
#include "value.hpp"

namespace lpms {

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

/// Whether an existing file may be replaced.
enum class Overwrite { no, yes };

/// Whether the caller accepts that a call can do lasting harm.
enum class Confirm { no, yes };

} // namespace lpms

#endif
