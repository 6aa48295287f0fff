// The exception that every failure throws.

#ifndef LPMS_ERROR_HPP
#define LPMS_ERROR_HPP

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "../lpms.h"

namespace lpms {

/// Why a call failed. The numbers are the same in every language; later releases may add some.
enum class ErrorCode : std::int32_t {
    invalid_argument = LPMS_ERROR_INVALID_ARGUMENT,
    invalid_address = LPMS_ERROR_INVALID_ADDRESS,
    closed = LPMS_ERROR_CLOSED,
    unsupported = LPMS_ERROR_UNSUPPORTED,
    internal = LPMS_ERROR_INTERNAL,
    cancelled = LPMS_ERROR_CANCELLED,
    not_confirmed = LPMS_ERROR_NOT_CONFIRMED,
    not_found = LPMS_ERROR_NOT_FOUND,
    ambiguous = LPMS_ERROR_AMBIGUOUS,
    busy = LPMS_ERROR_BUSY,
    permission_denied = LPMS_ERROR_PERMISSION_DENIED,
    silent = LPMS_ERROR_SILENT,
    not_lpms = LPMS_ERROR_NOT_LPMS,
    unidentified = LPMS_ERROR_UNIDENTIFIED,
    timeout = LPMS_ERROR_TIMEOUT,
    refused = LPMS_ERROR_REFUSED,
    protocol = LPMS_ERROR_PROTOCOL,
    disconnected = LPMS_ERROR_DISCONNECTED,
    end_of_data = LPMS_ERROR_END_OF_DATA,
    bus_off = LPMS_ERROR_BUS_OFF,
    interface_down = LPMS_ERROR_INTERFACE_DOWN,
    io = LPMS_ERROR_IO,
    bad_file = LPMS_ERROR_BAD_FILE,
    too_large = LPMS_ERROR_TOO_LARGE,
    already_exists = LPMS_ERROR_ALREADY_EXISTS,
    bad_measurement = LPMS_ERROR_BAD_MEASUREMENT,
};

/// The code's name, such as "not_found".
inline std::string_view name(ErrorCode code) noexcept {
    return lpms_error_name(static_cast<std::int32_t>(code));
}

/// One sentence on what the code means.
inline std::string_view description(ErrorCode code) noexcept {
    return lpms_error_description(static_cast<std::int32_t>(code));
}

/// A failed call. what() names the cause and the next step.
class Error : public std::runtime_error {
public:
    Error(ErrorCode code, const std::string &message) : std::runtime_error(message), code_(code) {}

    ErrorCode code() const noexcept { return code_; }

private:
    ErrorCode code_;
};

namespace detail {

/// The failure that this thread's latest C call returned as `result`.
inline Error last_error(std::int32_t result) {
    return Error(static_cast<ErrorCode>(result), lpms_last_error());
}

inline void check(std::int32_t result) {
    if (result != LPMS_OK) {
        throw last_error(result);
    }
}

/// Calls a C function whose last parameter is its output, and returns that.
template <class Output, class Function, class... Arguments>
Output get(Function function, Arguments... arguments) {
    Output output{};
    check(function(arguments..., &output));
    return output;
}

inline std::uint32_t at_most_u32(std::size_t count) noexcept {
    return count < UINT32_MAX ? static_cast<std::uint32_t>(count) : UINT32_MAX;
}

/// Refuses text that C would cut short.
inline const char *c_text(const std::string &text, const char *what) {
    if (text.find('\0') != std::string::npos) {
        throw Error(ErrorCode::invalid_argument, std::string(what) + " must not contain a NUL");
    }
    return text.c_str();
}

} // namespace detail

} // namespace lpms

#endif
