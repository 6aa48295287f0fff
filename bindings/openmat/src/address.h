#pragma once

#include <string>
#include <vector>

namespace openmat {

// The lpms addresses to try in turn for the vendor's device type and id; never none.
// `baud_index` is a SELECT_LPMS_UART_BAUDRATE_ number.
std::vector<std::string> addresses_of(int device_type, const std::string &id, int baud_index);

} // namespace openmat
