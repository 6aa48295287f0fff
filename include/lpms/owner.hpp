// Ownership of C handles.

#ifndef LPMS_OWNER_HPP
#define LPMS_OWNER_HPP

#include <memory>

#include "../lpms.h"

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

} // namespace detail
} // namespace lpms

#endif
