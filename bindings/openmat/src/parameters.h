#pragma once

#include <optional>
#include <vector>

#include "console.h"
#include "lpms.h"

namespace openmat {

// What a PRM_ number is set to, in the vendor's terms: value_count() numbers.
using Values = std::vector<int>;

std::size_t value_count(int parameter);
// The lpms setting that holds a PRM_ number, or null.
const char *setting_of(int parameter);
// That setting's value in the vendor's terms; empty if they cannot express it.
Values to_values(int parameter, const lpms_value &value, const lpms_info &info);
// For a parameter that has a setting. Gives an lpms result, or throws for a meaningless value.
int32_t write_parameter(lpms_sensor *sensor, int parameter, const Values &values, Console &console);

// The value of a PRM_ number in the vendor's terms, if `info` holds it.
std::optional<int> number_parameter(int parameter, const lpms_info &info);
// The same for text, which points into `info`; otherwise null.
const char *text_parameter(int parameter, const lpms_info &info);

bool firmware_is_at_least(const lpms_info &info, int first, int second, int third);

} // namespace openmat
