// The library's log.

#ifndef LPMS_LOG_HPP
#define LPMS_LOG_HPP

#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "error.hpp"
#include "slot.hpp"

namespace lpms {

namespace detail {

using LogSlot = Slot<void(LogLevel, std::string_view)>;

inline LogSlot &log_slot() {
    // Never destroyed, because a sensor's thread may log while the program exits.
    static auto *const slot = new LogSlot;
    return *slot;
}

inline void deliver_log(std::int32_t level, const char *message, void *) noexcept {
    try {
        if (const auto function = log_slot().get()) {
            (*function)(static_cast<LogLevel>(level), message);
        }
    } catch (...) {
        // The log was the only place to report it.
    }
}

} // namespace detail

/// Sends the whole library's log, up to and including `level`, to `callback` in place of any
/// earlier one. An empty function removes it. Waits for a running call, unless made from it.
///
/// The callback runs on whichever thread logs, one call at a time. It must be quick, and must not
/// open, list or use a sensor. The text is valid until it returns. What it throws is dropped.
inline void set_log_callback(LogLevel level,
                             std::function<void(LogLevel, std::string_view)> callback) {
    const lpms_log_callback deliver = callback ? &detail::deliver_log : nullptr;
    const auto earlier = detail::log_slot().exchange(detail::LogSlot::share(std::move(callback)));
    const std::int32_t result =
        lpms_set_log_callback(static_cast<std::int32_t>(level), deliver, nullptr);
    if (result != LPMS_OK) {
        detail::log_slot().exchange(earlier);
        throw detail::last_error(result);
    }
}

/// Removes the log's callback.
inline void clear_log_callback() {
    set_log_callback(LogLevel::error, nullptr);
}

} // namespace lpms

#endif
