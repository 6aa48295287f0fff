// Arrays of vectors, and their way to C.

#ifndef LPMS_ROWS_HPP
#define LPMS_ROWS_HPP

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "error.hpp"
#include "value.hpp"

namespace lpms {

/// One instrument's readings, a row for each sample.
using Rows = std::vector<Vector>;

namespace detail {

static_assert(sizeof(Vector) == 3 * sizeof(double), "C takes rows as consecutive doubles");

/// Null if there are none.
inline const double *doubles(const Rows &rows) noexcept {
    return rows.empty() ? nullptr : rows.front().data();
}

inline std::uint32_t row_count(const Rows &rows) {
    if (rows.size() > UINT32_MAX) {
        throw Error(ErrorCode::too_large, "an array must have fewer than 2^32 rows");
    }
    return static_cast<std::uint32_t>(rows.size());
}

/// C takes one count for all arrays, so it cannot check this.
inline void require_rows(const char *what, std::size_t count, std::size_t expected) {
    if (count != expected) {
        throw Error(ErrorCode::invalid_argument, std::string("`") + what + "` has " +
                                                     std::to_string(count) + " rows, but needs " +
                                                     std::to_string(expected));
    }
}

} // namespace detail
} // namespace lpms

#endif
