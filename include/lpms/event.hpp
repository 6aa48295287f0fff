// Things that happen to a sensor between its samples.

#ifndef LPMS_EVENT_HPP
#define LPMS_EVENT_HPP

#include <string>

#include "enums.hpp"

namespace lpms {

/// One GNSS fix; lpms.h gives each member's unit.
using Fix = lpms_fix;

/// One thing that happened to a sensor.
struct Event {
    EventKind kind{};
    double host_time = 0; ///< When it was noticed, in Unix seconds on the clock of the samples.
    std::string message;  ///< The particulars, for people; may be empty.
};

} // namespace lpms

#endif
