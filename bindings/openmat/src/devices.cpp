#include "devices.h"

#include <memory>

#include "LpmsDefinitions.h"

namespace openmat {
namespace {

constexpr uint32_t ftdi_vendor_id = 0x0403;
// Long enough to hear a sensor whose id is past those that a probe calls anyway.
constexpr int32_t listening_ms = 700;

using Ports = std::unique_ptr<lpms_port_list, decltype(&lpms_port_list_free)>;

// Calls lpms_list() or lpms_scan(). After a failure, the result is null and has no port to give.
template <typename Search, typename... Arguments>
Ports find(Console &console, Search search, Arguments... arguments) {
    lpms_port_list *ports = nullptr;
    if (search(arguments..., &ports) != LPMS_OK)
        console.report(lpms_last_error());
    return {ports, lpms_port_list_free};
}

} // namespace

std::optional<DeviceListItem> device_at(const lpms_port &port, bool any_serial_port) {
    const bool possible = port.likelihood != LPMS_LIKELIHOOD_UNKNOWN;
    if (starts_with(port.address, "can:") || starts_with(port.address, "pcan:"))
        return std::nullopt;
    if (starts_with(port.address, "bt:")) {
        if (!possible)
            return std::nullopt;
        // A sensor can be renamed, but the address of its radio stays.
        const bool b2 =
            starts_with(port.product, "LPMSB2") || starts_with(port.address, "bt:00:04:3E");
        return DeviceListItem(port.address + strlen("bt:"), b2 ? DEVICE_LPMS_B2 : DEVICE_LPMS_B);
    }
    if (!possible && !any_serial_port)
        return std::nullopt;
    const bool ftdi = port.vendor_id == ftdi_vendor_id;
    // Other bridges often leave the factory with one serial number for all.
    const bool unique =
        possible && *port.serial_number && (ftdi || port.likelihood == LPMS_LIKELIHOOD_CERTAIN);
    const int usb_type = ftdi ? DEVICE_LPMS_U : DEVICE_LPMS_U2;
    return DeviceListItem(unique ? port.serial_number : port.address,
                          possible ? usb_type : DEVICE_LPMS_RS232);
}

void add_can_sensors(LpmsDeviceList &devices, const CanAdapter &can, Console &console) {
    const Ports ports = find(console, lpms_scan, can.address.c_str(), 1, listening_ms);
    lpms_port port;
    for (uint32_t i = 0; lpms_port_list_get(ports.get(), i, &port) == LPMS_OK; ++i) {
        // A broadcast from something that does not answer cannot be opened by its id.
        if (!port.probed)
            continue;
        lpms_info info;
        if (lpms_port_list_info(ports.get(), i, &info) != LPMS_OK) {
            console.report(lpms_last_error());
            continue;
        }
        devices.push_back({std::to_string(info.sensor_id).c_str(),
                           info.generation == 1 ? DEVICE_LPMS_C : DEVICE_LPMS_C2});
    }
}

LpmsDeviceList list_devices(bool any_serial_port, const CanAdapter &can, Console &console) {
    LpmsDeviceList devices;
    const Ports ports = find(console, lpms_list, 0);
    lpms_port port;
    for (uint32_t i = 0; lpms_port_list_get(ports.get(), i, &port) == LPMS_OK; ++i) {
        if (const auto device = device_at(port, any_serial_port))
            devices.push_back(*device);
    }
    // The search sends frames, which a bus that nobody chose must be spared: it may run a machine.
    if (can.chosen)
        add_can_sensors(devices, can, console);
    return devices;
}

bool is_present(const CanAdapter &can, Console &console) {
    return find(console, lpms_scan, can.address.c_str(), 0, 0) != nullptr;
}

} // namespace openmat
