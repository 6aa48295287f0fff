// Reading recordings and captured bytes.

#ifndef LPMS_FILES_HPP
#define LPMS_FILES_HPP

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "error.hpp"
#include "owner.hpp"
#include "sample.hpp"

namespace lpms {
namespace detail {

using SampleArray = Owner<lpms_sample_array, lpms_sample_array_free>;

inline std::vector<Sample> samples_of(const SampleArray &array) {
    const auto count = get<std::uint32_t>(lpms_sample_array_count, array.get());
    std::vector<Sample> samples(count);
    get<std::uint32_t>(lpms_sample_array_copy, array.get(), 0u, samples.data(), count);
    return samples;
}

/// The path as the C library takes it.
inline std::string utf8(const std::filesystem::path &path) {
    // Its characters are char8_t from C++20 on.
    const auto text = path.u8string();
    return c_text(std::string(reinterpret_cast<const char *>(text.data()), text.size()), "a path");
}

} // namespace detail

/// Every sample of a recording, in file order.
inline std::vector<Sample> load(const std::filesystem::path &path) {
    return detail::samples_of(detail::SampleArray(
        detail::get<lpms_sample_array *>(lpms_load, detail::utf8(path).c_str())));
}

/// What decode() found.
struct Decoded {
    std::vector<Sample> samples;
    std::size_t bad_frames = 0; ///< Frames that were damaged or did not fit `outputs`.
};

/// Decodes under 4 GiB of bytes captured from a sensor of `generation` 1, 2 or 3: LPBUS, ASCII
/// output or a candump log.
///
/// `outputs` is the selection in the sensor's own bits, as in Info. `options` is
/// "key=value&key=value", for what the bytes do not show; lpms.h lists the keys, and says where
/// `generation` and `outputs` may be 0.
inline Decoded decode(const void *bytes, std::size_t length, std::uint32_t generation = 0,
                      std::uint32_t outputs = 0, const std::string &options = {}) {
    if (length > UINT32_MAX) {
        throw Error(ErrorCode::too_large, "a capture must be under 4 GiB; decode it in parts");
    }
    const detail::SampleArray array(detail::get<lpms_sample_array *>(
        lpms_decode, static_cast<const std::uint8_t *>(bytes), static_cast<std::uint32_t>(length),
        generation, outputs, detail::c_text(options, "options")));
    return {detail::samples_of(array),
            detail::get<std::uint32_t>(lpms_sample_array_bad_frames, array.get())};
}

} // namespace lpms

#endif
