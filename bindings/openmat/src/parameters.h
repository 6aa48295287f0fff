#pragma once

#include <optional>

#include "lpms.h"

namespace openmat {

// The value of a PRM_ number in the vendor's terms, if `info` holds it.
std::optional<int> number_parameter(int parameter, const lpms_info &info);
// The same for text, which points into `info`; otherwise null.
const char *text_parameter(int parameter, const lpms_info &info);

bool firmware_is_at_least(const lpms_info &info, int first, int second, int third);

} // namespace openmat
