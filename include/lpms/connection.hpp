// A sensor's handle, with the callback that must outlive it.

#ifndef LPMS_CONNECTION_HPP
#define LPMS_CONNECTION_HPP

#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <utility>

#include "error.hpp"
#include "sample.hpp"
#include "slot.hpp"

namespace lpms {
namespace detail {

/// What a Sensor owns. It stays at one address when the Sensor moves, and a running callback shares
/// it, so that the callback may destroy the Sensor.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    lpms_sensor *handle = nullptr;

    void set_callback(std::function<void(const Sample &)> callback) {
        // Each order leaves no moment at which a sample is taken with nobody to receive it.
        if (callback) {
            const auto earlier = callback_.exchange(Callback::share(std::move(callback)));
            check(lpms_sensor_set_callback(handle, &deliver, this));
        } else {
            check(lpms_sensor_set_callback(handle, nullptr, nullptr));
            callback_.exchange(nullptr);
        }
    }

    /// Keeps the handle's number, so that the library itself refuses later calls.
    void close() noexcept {
        if (lpms_sensor_close(handle) == LPMS_OK) {
            callback_.exchange(nullptr);
        }
    }

    /// Throws what the callback threw, once.
    void rethrow() {
        if (const auto thrown = exchange_thrown(nullptr)) {
            std::rethrow_exception(thrown);
        }
    }

private:
    using Callback = Slot<void(const Sample &)>;

    static void deliver(const lpms_sample *sample, void *user) noexcept {
        const auto self = static_cast<Connection *>(user)->weak_from_this().lock();
        const auto function = self ? self->callback_.get() : nullptr;
        try {
            if (function) {
                (*function)(*sample);
            }
        } catch (...) {
            if (self->callback_.get() == function) {
                lpms_sensor_set_callback(self->handle, nullptr, nullptr);
            }
            self->exchange_thrown(std::current_exception());
        }
    }

    std::exception_ptr exchange_thrown(std::exception_ptr next) {
        const std::lock_guard<std::mutex> lock(mutex_);
        return std::exchange(thrown_, std::move(next));
    }

    Callback callback_;
    std::mutex mutex_;
    std::exception_ptr thrown_;
};

} // namespace detail
} // namespace lpms

#endif
