// What can be chosen about the orientation filter.

#ifndef LPMS_FUSION_OPTIONS_HPP
#define LPMS_FUSION_OPTIONS_HPP

#include <limits>
#include <locale>
#include <optional>
#include <sstream>
#include <string>

#include "key.hpp"

namespace lpms {
/// The options of the filter on the host. Those of the sensor's own are in lpms::setting.
namespace fusion {

/// A member that is left empty keeps the library's default.
struct Options {
    std::optional<Mode> mode{};
    std::optional<MagCorrection> mag_correction{};
    std::optional<Compensation> lin_acc_compensation{};
    std::optional<bool> centripetal_compensation{}; ///< Distrust `acc` in a sustained turn.
    std::optional<double> gyr_threshold{};          ///< Slower turns count as none, in rad/s.
    std::optional<bool> gyr_autocalibration{};      ///< Measure the gyro's bias at rest.
    std::optional<double> gyr_limit{};              ///< Where the gyro saturates, in rad/s.
    std::optional<double> low_pass{};               ///< Each new orientation's weight; 1 is off.
};

} // namespace fusion

namespace detail {

/// The options as the C library takes them.
inline std::string to_text(const fusion::Options &options) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(std::numeric_limits<double>::max_digits10);
    const auto add = [&](const char *key, const auto &value) {
        text << (text.tellp() > 0 ? "&" : "") << key << '=' << value;
    };
    const auto number = [&](const char *key, const auto &value) {
        if (value) {
            add(key, *value);
        }
    };
    const auto word = [&](const char *key, const auto &choice) {
        if (choice) {
            add(key, lpms::name(*choice).empty() ? "unknown" : lpms::name(*choice));
        }
    };
    word("mode", options.mode);
    word("mag_correction", options.mag_correction);
    word("lin_acc_compensation", options.lin_acc_compensation);
    number("centripetal_compensation", options.centripetal_compensation);
    number("gyr_threshold", options.gyr_threshold);
    number("gyr_autocalibration", options.gyr_autocalibration);
    number("gyr_limit", options.gyr_limit);
    number("low_pass", options.low_pass);
    return text.str();
}

} // namespace detail
} // namespace lpms

#endif
