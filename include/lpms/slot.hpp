// Where a std::function waits for calls from C.

#ifndef LPMS_SLOT_HPP
#define LPMS_SLOT_HPP

#include <functional>
#include <memory>
#include <mutex>
#include <utility>

namespace lpms {
namespace detail {

/// Holds a function that any thread may replace. A call shares ownership of the function, which
/// may therefore remove itself. No function is run or destroyed under the lock.
template <class Signature>
class Slot {
public:
    using Shared = std::shared_ptr<const std::function<Signature>>;

    Shared get() const {
        const std::lock_guard<std::mutex> lock(mutex_);
        return function_;
    }

    Shared exchange(Shared next) {
        const std::lock_guard<std::mutex> lock(mutex_);
        return std::exchange(function_, std::move(next));
    }

    /// Null for an empty function.
    static Shared share(std::function<Signature> function) {
        return function ? std::make_shared<std::function<Signature>>(std::move(function)) : nullptr;
    }

private:
    mutable std::mutex mutex_;
    Shared function_;
};

} // namespace detail
} // namespace lpms

#endif
