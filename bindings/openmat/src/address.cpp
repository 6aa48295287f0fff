#include "address.h"

#include <algorithm>
#include <cctype>
#include <iterator>
#include <string_view>

#include "LpmsDefinitions.h"

namespace openmat {
namespace {

constexpr int baud_rates[] = {19200, 38400, 57600, 115200, 230400, 256000, 460800, 921600};

bool is_number(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == text.npos;
}

bool is_bluetooth_address(std::string_view id) {
    constexpr std::string_view form = "00:00:00:00:00:00";
    return std::equal(id.begin(), id.end(), form.begin(), form.end(),
                      [](unsigned char got, char wanted) {
                          return wanted == ':' ? got == ':' : std::isxdigit(got) != 0;
                      });
}

bool is_com_port(std::string_view id) {
    constexpr std::string_view prefix = "com";
    const auto same_letter = [](char lower, unsigned char got) {
        return lower == std::tolower(got);
    };
    return id.size() > prefix.size() &&
           std::equal(prefix.begin(), prefix.end(), id.begin(), same_letter) &&
           is_number(id.substr(prefix.size()));
}

} // namespace

std::vector<std::string> addresses_of(int device_type, const std::string &id, int baud_index) {
    if (is_bluetooth_address(id))
        return {"bt:" + id};
    if (id.empty() || id.find_first_of(":?") != id.npos)
        return {id};
    if ((device_type == DEVICE_LPMS_C || device_type == DEVICE_LPMS_C2) && is_number(id)) {
        return {"can:can0?id=" + id};
    }
    if (device_type == DEVICE_LPMS_RS232) {
        if (baud_index < 0 || baud_index >= static_cast<int>(std::size(baud_rates)))
            return {id};
        // The vendor's versions number the rates differently, so a search follows the rate asked
        // for.
        return {id + "?baud=" + std::to_string(baud_rates[baud_index]), id};
    }
    if (is_com_port(id) || id.find_first_of("/\\") != id.npos)
        return {id};
    return {"usb:" + id};
}

} // namespace openmat
