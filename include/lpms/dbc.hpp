// Describing a CAN broadcast to other tools.

#ifndef LPMS_DBC_HPP
#define LPMS_DBC_HPP

#include <cstdint>
#include <string>

#include "error.hpp"
#include "owner.hpp"

namespace lpms {
namespace detail {

/// Copies the text and ends its handle.
inline std::string take(lpms_text *handle) {
    const Owner<lpms_text, lpms_text_free> owner(handle);
    const auto size = get<std::uint32_t>(lpms_text_size, handle);
    std::string text(size, '\0');
    check(lpms_text_copy(handle, text.data(), size));
    text.pop_back();
    return text;
}

} // namespace detail

/// The text of a DBC file for a CAN broadcast. `options` are those of an address that listens, such
/// as "mode=sequential&generation=2&id=1" or "backup=FILE".
inline std::string dbc(const std::string &options) {
    return detail::take(detail::get<lpms_text *>(lpms_dbc, detail::c_text(options, "options")));
}

} // namespace lpms

#endif
