#pragma once

#include <optional>

#include "DeviceListItem.h"
#include "address.h"
#include "console.h"
#include "lpms.h"

namespace openmat {

// The vendor's id and type for a port from lpms_list(), if it belongs in the vendor's list.
std::optional<DeviceListItem> device_at(const lpms_port &port, bool any_serial_port);

// Calls the sensors on the bus, and adds those that answer.
void add_can_sensors(LpmsDeviceList &devices, const CanAdapter &can, Console &console);

// The devices that the system knows of, and the sensors that answer on a chosen CAN adapter.
LpmsDeviceList list_devices(bool any_serial_port, const CanAdapter &can, Console &console);

// Whether the adapter opens. No frame is sent.
bool is_present(const CanAdapter &can, Console &console);

} // namespace openmat
