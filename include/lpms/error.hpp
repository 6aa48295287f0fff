// The exception that every failure throws.

#ifndef LPMS_ERROR_HPP
#define LPMS_ERROR_HPP

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "enums.hpp"

namespace lpms {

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
