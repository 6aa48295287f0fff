// Things that happen to a sensor between its samples.

#ifndef LPMS_EVENT_HPP
#define LPMS_EVENT_HPP

#include <cstdint>
#include <string>
#include <string_view>

#include "../lpms.h"

namespace lpms {

/// What happened; lpms.h describes each. Later releases may add some.
enum class EventKind : std::int32_t {
    connected = LPMS_EVENT_CONNECTED,
    disconnected = LPMS_EVENT_DISCONNECTED,
    reconnected = LPMS_EVENT_RECONNECTED,
    different_sensor = LPMS_EVENT_DIFFERENT_SENSOR,
    rebooted = LPMS_EVENT_REBOOTED,
    time_reset = LPMS_EVENT_TIME_RESET,
    settings_changed = LPMS_EVENT_SETTINGS_CHANGED,
    paused = LPMS_EVENT_PAUSED,
    resumed = LPMS_EVENT_RESUMED,
    ended = LPMS_EVENT_ENDED,
};

/// The kind's name, such as "reconnected".
inline std::string_view name(EventKind kind) noexcept {
    return lpms_event_name(static_cast<std::int32_t>(kind));
}

/// One thing that happened to a sensor.
struct Event {
    EventKind kind{};
    double host_time = 0; ///< When it was noticed, in Unix seconds on the clock of the samples.
    std::string message;  ///< The particulars, for people; may be empty.
};

} // namespace lpms

#endif
