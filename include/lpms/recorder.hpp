// Writing recordings.

#ifndef LPMS_RECORDER_HPP
#define LPMS_RECORDER_HPP

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "error.hpp"
#include "files.hpp"
#include "settings.hpp"

namespace lpms {

/// What a Recorder has done so far.
struct Recorded {
    std::uint64_t samples = 0; ///< Samples in the file.
    std::uint64_t lost = 0;    ///< Samples missing between them, whatever the cause.
    std::uint64_t dropped = 0; ///< The part of `lost` that came from the disk being too slow.
};

/// A recording under way, on a thread of its own. It gets every sample whether or not the sensor is
/// read, and may outlive the sensor.
///
/// It can be moved but not copied, and stops when destroyed. Only stop() reports a failure then.
class [[nodiscard]] Recorder {
public:
    /// Stamps one line of text on the timeline, now. The vendor's CSV has no place for it.
    void mark(const std::string &text) {
        detail::check(lpms_recorder_mark(held(), detail::c_text(text, "a marker")));
    }

    /// What is in the file so far. Never waits. Throws if writing has failed, as on a full disk;
    /// the sensors stream on, and what was written still loads.
    Recorded status() const { return report(lpms_recorder_status); }

    /// Writes what is left, closes the file and gives the last status(). Later calls throw
    /// ErrorCode::closed.
    Recorded stop() { return report(lpms_recorder_stop); }

    /// The handle, for calls into lpms.h. The Recorder still owns it. Null once moved from.
    lpms_recorder *native_handle() const noexcept { return handle_.get(); }

private:
    friend class Group;
    friend class Sensor;

    struct Stopper {
        void operator()(lpms_recorder *handle) const noexcept {
            lpms_recorder_stop(handle, nullptr);
        }
    };

    explicit Recorder(lpms_recorder *handle) noexcept : handle_(handle) {}

    lpms_recorder *held() const {
        if (!handle_) {
            throw Error(ErrorCode::closed, "the recorder has been moved to another object");
        }
        return handle_.get();
    }

    template <class Function>
    Recorded report(Function function) const {
        const auto raw = detail::get<lpms_recorded>(function, held());
        return {static_cast<std::uint64_t>(raw.samples), static_cast<std::uint64_t>(raw.lost),
                static_cast<std::uint64_t>(raw.dropped)};
    }

    std::unique_ptr<lpms_recorder, Stopper> handle_;
};

/// Writes the recording at `source` again in the format that the name of `target` asks for, in
/// constant memory, and gives the number of samples.
inline std::uint64_t convert(const std::filesystem::path &source,
                             const std::filesystem::path &target,
                             Overwrite overwrite = Overwrite::no) {
    return static_cast<std::uint64_t>(
        detail::get<double>(lpms_convert, detail::utf8(source).c_str(),
                            detail::utf8(target).c_str(), overwrite == Overwrite::yes));
}

} // namespace lpms

#endif
