// A reader with a queue of its own.

#ifndef LPMS_SUBSCRIPTION_HPP
#define LPMS_SUBSCRIPTION_HPP

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "error.hpp"
#include "owner.hpp"
#include "sample.hpp"
#include "timeout.hpp"

namespace lpms {

/// Every sample of a Sensor or a Group from now on, in a queue of its own. It takes nothing from
/// any other reader, and holds up neither a live sensor nor another reader.
///
/// It reads as a Sensor does, and what is queued can still be read after its sensors are closed.
/// It can be moved but not copied, and closes when destroyed.
class [[nodiscard]] Subscription {
public:
    [[nodiscard]] std::optional<Sample> next(Timeout timeout = forever) {
        Sample sample{};
        return read_into(&sample, 1, timeout) ? std::optional(sample) : std::nullopt;
    }

    [[nodiscard]] std::vector<Sample> read(std::size_t count, Timeout timeout = forever) {
        std::vector<Sample> samples(count);
        samples.resize(read_into(samples.data(), count, timeout));
        return samples;
    }

    [[nodiscard]] std::size_t read_into(Sample *samples, std::size_t capacity,
                                        Timeout timeout = forever) {
        return detail::get<std::uint32_t>(lpms_subscription_read, held(), samples,
                                          detail::at_most_u32(capacity), timeout.native());
    }

    [[nodiscard]] std::size_t read_rows(double *rows, std::size_t capacity, std::uint32_t width,
                                        Timeout timeout = forever) {
        return detail::get<std::uint32_t>(lpms_subscription_read_rows, held(), rows,
                                          detail::at_most_u32(capacity), width, timeout.native());
    }

    /// Like Sensor::descriptor(), for this subscription.
    int descriptor() const {
        return detail::get<std::int32_t>(lpms_subscription_descriptor, held());
    }

    /// Like Sensor::flush(), for this subscription alone.
    void flush() { detail::check(lpms_subscription_flush(held())); }

    /// The samples that wait to be read.
    std::uint64_t queued() const { return counts().first; }

    /// The samples that it has missed since its first, on the link or by a full queue.
    std::uint64_t lost() const { return counts().second; }

    /// Frees the queue. Blocked and later calls throw ErrorCode::closed. The sensors stream on.
    void close() noexcept { lpms_subscription_close(handle_.get()); }

    /// The handle, for calls into lpms.h. The Subscription still owns it. Null once moved from.
    lpms_subscription *native_handle() const noexcept { return handle_.get(); }

private:
    friend class Group;
    friend class Sensor;

    explicit Subscription(lpms_subscription *handle) noexcept : handle_(handle) {}

    lpms_subscription *held() const { return detail::held(handle_, "subscription"); }

    std::pair<std::uint64_t, std::uint64_t> counts() const {
        double queued = 0, lost = 0;
        detail::check(lpms_subscription_counts(held(), &queued, &lost));
        return {static_cast<std::uint64_t>(queued), static_cast<std::uint64_t>(lost)};
    }

    detail::Owner<lpms_subscription, lpms_subscription_close> handle_;
};

} // namespace lpms

#endif
