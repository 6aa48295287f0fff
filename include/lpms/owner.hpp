// Ownership of C handles.

#ifndef LPMS_OWNER_HPP
#define LPMS_OWNER_HPP

#include <memory>
#include <string>

#include "error.hpp"

namespace lpms {
namespace detail {

template <auto End>
struct Ender {
    template <class Handle>
    void operator()(Handle *handle) const noexcept {
        End(handle);
    }
};

/// A handle that the C function `End` ends.
template <class Handle, auto End>
using Owner = std::unique_ptr<Handle, Ender<End>>;

/// The handle, unless its owner has been moved from.
template <class Handle, class Deleter>
Handle *held(const std::unique_ptr<Handle, Deleter> &owner, const char *what) {
    if (!owner) {
        throw Error(ErrorCode::closed,
                    std::string("the ") + what + " has been moved to another object");
    }
    return owner.get();
}

} // namespace detail
} // namespace lpms

#endif
