// Finding sensors.

#ifndef LPMS_PORTS_HPP
#define LPMS_PORTS_HPP

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "dbc.hpp"
#include "error.hpp"
#include "info.hpp"
#include "owner.hpp"
#include "timeout.hpp"

namespace lpms {

/// A place where a sensor may be attached. What the system does not report is empty or 0.
struct Port {
    std::string address;          ///< What opens it, such as "/dev/ttyUSB0" or "COM3".
    std::string serial_number;    ///< The USB serial number, which a "usb:" address takes.
    std::string manufacturer;     ///< The USB manufacturer string.
    std::string product;          ///< The USB product string, or a Bluetooth device's name.
    std::uint32_t vendor_id = 0;  ///< The USB vendor id.
    std::uint32_t product_id = 0; ///< The USB product id.
    Likelihood likelihood{};      ///< Judged from the USB or Bluetooth identity alone.
    std::optional<Info> info;     ///< The sensor that a probe found.
    std::optional<Error> error;   ///< Why a probe found none.
};

/// Whether list() and scan() call the sensors that they find.
enum class Probe { no, yes };

namespace detail {

/// Copies the ports and ends their handle.
inline std::vector<Port> take(lpms_port_list *handle) {
    const Owner<lpms_port_list, lpms_port_list_free> found(handle);
    const auto count = get<std::uint32_t>(lpms_port_list_count, found.get());
    std::vector<Port> ports;
    for (std::uint32_t index = 0; index < count; ++index) {
        const auto raw = get<lpms_port>(lpms_port_list_get, found.get(), index);
        Port port{raw.address,
                  raw.serial_number,
                  raw.manufacturer,
                  raw.product,
                  raw.vendor_id,
                  raw.product_id,
                  static_cast<Likelihood>(raw.likelihood),
                  {},
                  {}};
        if (raw.probed) {
            lpms_info info;
            const std::int32_t result = lpms_port_list_info(found.get(), index, &info);
            if (result == LPMS_OK) {
                port.info = from_c(info);
            } else {
                port.error = last_error(result);
            }
        }
        ports.push_back(std::move(port));
    }
    return ports;
}

} // namespace detail

/// The serial ports, known Bluetooth devices and CAN interfaces, the likeliest first. With
/// Probe::yes, every port that may lead to an LPMS is identified, all at once and within 10 s, with
/// requests that are harmless on every generation.
inline std::vector<Port> list(Probe probe = Probe::no) {
    return detail::take(detail::get<lpms_port_list *>(lpms_list, probe == Probe::yes));
}

/// The sensors at `place`: "bt:" for those in Bluetooth range, or a CAN adapter such as "can:can0".
/// A CAN bus is listened to for `timeout`. Probe::yes then calls and identifies the sensors, which
/// SILENCES THEIR CAN BROADCASTS until they reboot.
inline std::vector<Port> scan(const std::string &place, Probe probe = Probe::no,
                              Timeout timeout = std::chrono::seconds(6)) {
    return detail::take(detail::get<lpms_port_list *>(lpms_scan, detail::c_text(place, "a place"),
                                                      probe == Probe::yes, timeout.native()));
}

/// What is attached, what stands in its way, and the remedy. Nothing is sent to any device.
inline std::string doctor() {
    return detail::take(detail::get<lpms_text *>(lpms_doctor));
}

} // namespace lpms

#endif
