#include "address.h"

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <iterator>
#include <string_view>

#include "LpmsDefinitions.h"

namespace openmat {
namespace {

constexpr int baud_rates[] = {19200, 38400, 57600, 115200, 230400, 256000, 460800, 921600};

#ifdef __linux__
constexpr char usual_can_adapter[] = "can:can0";
#else
constexpr char usual_can_adapter[] = "pcan:usb1";
#endif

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

// HOST:PORT with any options, as opposed to an lpms address.
bool is_endpoint(const std::string &id) {
    const std::string name = id.substr(0, id.find('?'));
    const std::size_t colon = name.rfind(':');
    return colon != name.npos && is_number(name.substr(colon + 1)) &&
           (name.front() == '[' || colon == name.find(':'));
}

std::string with_option(const std::string &address, const std::string &option) {
    return address + (address.find('?') == address.npos ? '?' : '&') + option;
}

} // namespace

CanAdapter can_adapter(int kbps) {
    const char *variable = std::getenv("LPSENSOR_CAN_ADAPTER");
    const bool named = variable && *variable;
    std::string address = named ? variable : usual_can_adapter;
    // A SocketCAN interface gets its rate from the system.
    const bool takes_rate = starts_with(address, "pcan:") || starts_with(address, "slcan:");
    if (kbps && takes_rate && address.find("bitrate=") == address.npos)
        address = with_option(address, "bitrate=" + std::to_string(kbps));
    return {address, named || kbps};
}

std::vector<std::string> addresses_of(int device_type, const std::string &id, int baud_index,
                                      const CanAdapter &can) {
    if (is_bluetooth_address(id))
        return {"bt:" + id};
    if (device_type == DEVICE_LPMS_TCP && is_endpoint(id))
        return {"tcp:" + id};
    if (id.empty() || id.find_first_of(":?") != id.npos)
        return {id};
    if ((device_type == DEVICE_LPMS_C || device_type == DEVICE_LPMS_C2) && is_number(id)) {
        return {with_option(can.address, "id=" + id)};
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
    // A host without a port, for lpms to say what is missing.
    if (device_type == DEVICE_LPMS_TCP)
        return {"tcp:" + id};
    return {"usb:" + id};
}

} // namespace openmat
