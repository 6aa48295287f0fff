// How long a call may wait.

#ifndef LPMS_TIMEOUT_HPP
#define LPMS_TIMEOUT_HPP

#include <chrono>
#include <cmath>
#include <cstdint>

#include "error.hpp"

namespace lpms {

/// Any std::chrono duration, rounded up to a millisecond, or lpms::forever.
///
/// Zero or less does not wait, as in the standard library, so `deadline - now` is safe to pass.
/// More than 24 days, the most that the C library counts, waits for ever.
class Timeout {
public:
    template <class Rep, class Period>
    Timeout(std::chrono::duration<Rep, Period> duration) {
        const double wanted = std::chrono::duration<double, std::milli>(duration).count();
        if (std::isnan(wanted)) {
            throw Error(ErrorCode::invalid_argument, "a timeout must not be NaN");
        }
        if (wanted <= INT32_MAX) {
            milliseconds_ = wanted > 0 ? static_cast<std::int32_t>(std::ceil(wanted)) : 0;
        }
    }

    /// The type of lpms::forever.
    struct Forever {};
    constexpr Timeout(Forever) noexcept {}

    /// The timeout as the C library takes it: milliseconds, or LPMS_WAIT_FOREVER.
    constexpr std::int32_t native() const noexcept { return milliseconds_; }

private:
    std::int32_t milliseconds_ = LPMS_WAIT_FOREVER;
};

/// A timeout that never runs out.
inline constexpr Timeout::Forever forever{};

/// A timeout for opening that covers the search of every baud rate.
inline constexpr std::chrono::milliseconds default_open_timeout{LPMS_DEFAULT_OPEN_TIMEOUT_MS};

} // namespace lpms

#endif
