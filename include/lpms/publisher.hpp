// Sending samples to other programs.

#ifndef LPMS_PUBLISHER_HPP
#define LPMS_PUBLISHER_HPP

#include <cstdint>
#include <string>

#include "error.hpp"
#include "owner.hpp"
#include "settings.hpp"

namespace lpms {

/// What a Publisher has done so far. Whether anyone listens is not known.
struct Published {
    std::uint64_t samples = 0; ///< Passed on, or left out to keep to a rate.
    std::uint64_t dropped = 0; ///< Could not be sent, as while the network is down.
};

/// Samples on their way to other programs. No listener can hold up a sensor or another listener.
///
/// It can be moved but not copied, and stops when destroyed.
class [[nodiscard]] Publisher {
public:
    /// Sends one line of text as a marker, now. Only LSL and OSC have a place for it.
    void mark(const std::string &text) {
        detail::check(lpms_publisher_mark(held(), detail::c_text(text, "a marker")));
    }

    /// The counts of all its sensors. Never waits.
    Published status() const {
        const auto raw = detail::get<lpms_published>(lpms_publisher_status, held());
        return {static_cast<std::uint64_t>(raw.samples), static_cast<std::uint64_t>(raw.dropped)};
    }

    /// Withdraws the streams. Later calls throw ErrorCode::closed.
    void stop() { detail::check(lpms_publisher_stop(held())); }

    /// The handle, for calls into lpms.h. The Publisher still owns it. Null once moved from.
    lpms_publisher *native_handle() const noexcept { return handle_.get(); }

private:
    friend class Group;
    friend class Sensor;

    explicit Publisher(lpms_publisher *handle) noexcept : handle_(handle) {}

    lpms_publisher *held() const { return detail::held(handle_, "publisher"); }

    detail::Owner<lpms_publisher, lpms_publisher_stop> handle_;
};

} // namespace lpms

#endif
