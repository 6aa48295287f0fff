#pragma once

#include <string>
#include <vector>

namespace openmat {

// The CAN adapter, which the vendor's interface has no way to name.
struct CanAdapter {
    std::string address;
    // Whether the user or the program has shown that sensors are on its bus.
    bool chosen;
};

// The adapter in LPSENSOR_CAN_ADAPTER, or else the system's usual one. `kbps` is the program's bit
// rate, or 0 if it has set none.
CanAdapter can_adapter(int kbps);

// The lpms addresses to try in turn for the vendor's device type and id; never none.
// `baud_index` is a SELECT_LPMS_UART_BAUDRATE_ number.
std::vector<std::string> addresses_of(int device_type, const std::string &id, int baud_index,
                                      const CanAdapter &can = can_adapter(0));

inline bool starts_with(const std::string &text, const char *prefix) {
    return text.rfind(prefix, 0) == 0;
}

} // namespace openmat
