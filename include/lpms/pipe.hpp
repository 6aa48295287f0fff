// A link whose bytes the caller carries.

#ifndef LPMS_PIPE_HPP
#define LPMS_PIPE_HPP

#include <cstdint>
#include <string>
#include <vector>

#include "dbc.hpp"
#include "owner.hpp"
#include "timeout.hpp"

namespace lpms {

/// Open its address() like any other, while another thread feeds it and takes from it. lpms.h has
/// the form of CAN frames. It can be moved but not copied, and closes when destroyed.
class Pipe {
public:
    Pipe() : handle_(detail::get<lpms_pipe *>(lpms_pipe_new)) {}

    /// Such as "pipe:1".
    std::string address() const {
        return detail::take(detail::get<lpms_text *>(lpms_pipe_address, held()));
    }

    /// Passes on bytes from the sensor. Never waits.
    void feed(const void *bytes, std::uint32_t length) {
        detail::check(lpms_pipe_feed(held(), static_cast<const std::uint8_t *>(bytes), length));
    }

    /// Waits for bytes that are to be sent to the sensor. Empty if the time is up.
    [[nodiscard]] std::vector<std::uint8_t> take(Timeout timeout = forever) {
        constexpr std::uint32_t capacity = 4096;
        std::vector<std::uint8_t> bytes(capacity);
        bytes.resize(detail::get<std::uint32_t>(lpms_pipe_take, held(), bytes.data(), capacity,
                                                timeout.native()));
        return bytes;
    }

    /// Says that your own link has broken. The sensor reconnects once bytes flow again.
    void interrupt() { detail::check(lpms_pipe_interrupt(held())); }

    /// Makes a waiting take() throw ErrorCode::closed.
    void close() { detail::check(lpms_pipe_close(held())); }

private:
    lpms_pipe *held() const { return detail::held(handle_, "pipe"); }

    detail::Owner<lpms_pipe, lpms_pipe_close> handle_;
};

} // namespace lpms

#endif
