// A long procedure on a sensor.

#ifndef LPMS_OPERATION_HPP
#define LPMS_OPERATION_HPP

#include <cstdint>
#include <string>

#include "error.hpp"
#include "owner.hpp"
#include "timeout.hpp"

namespace lpms {

/// How far an Operation has come.
struct Progress {
    std::string stage;   ///< For people, such as "uploading"; "done" after success.
    double fraction = 0; ///< From 0 to 1, over all stages.
};

/// A procedure that runs on a sensor's thread, such as a firmware upload. Meanwhile the sensor can
/// be read, but other commands throw ErrorCode::busy.
///
/// It can be moved but not copied. Destroying it leaves the procedure to finish.
class [[nodiscard]] Operation {
public:
    /// How far it has come. Never waits.
    Progress progress() const {
        const auto raw = detail::get<lpms_progress>(lpms_operation_progress, checked_handle());
        return {raw.stage, raw.fraction};
    }

    /// True once it has succeeded, false if it still runs. Throws the error that ended it.
    bool wait(Timeout timeout = forever) {
        return detail::get<std::int32_t>(lpms_operation_wait, checked_handle(), timeout.native()) !=
               0;
    }

    /// Asks it to stop at the next point where that is safe; wait() then throws
    /// ErrorCode::cancelled. Past the last such point it runs to its end. Never waits.
    void cancel() { detail::check(lpms_operation_cancel(checked_handle())); }

    /// The handle, for calls into lpms.h. The Operation still owns it. Null once moved from.
    lpms_operation *native_handle() const noexcept { return handle_.get(); }

private:
    friend class Sensor;

    explicit Operation(lpms_operation *handle) noexcept : handle_(handle) {}

    lpms_operation *checked_handle() const { return detail::held(handle_, "operation"); }

    detail::Owner<lpms_operation, lpms_operation_free> handle_;
};

} // namespace lpms

#endif
