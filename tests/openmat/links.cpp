// CAN, Bluetooth and TCP. Only simulated sensors are opened: links TCP_ENDPOINT MISSING_PORT

#include <cstdlib>

#include "devices.h"
#include "harness.h"

namespace {

using List = std::vector<std::string>;
using openmat::addresses_of;
using openmat::can_adapter;

void name_adapter(const std::string &address) {
    setenv("LPSENSOR_CAN_ADAPTER", address.c_str(), 1);
}

void can_addresses() {
    name_adapter("");
#ifdef __linux__
    CHECK(addresses_of(DEVICE_LPMS_C2, "12", 3, can_adapter(500)) == List{"can:can0?id=12"});
#else
    CHECK(addresses_of(DEVICE_LPMS_C2, "12", 3) == List{"pcan:usb1?id=12"});
#endif
    CHECK(!can_adapter(0).chosen && can_adapter(500).chosen);
    name_adapter("pcan:usb2");
    CHECK(can_adapter(0).chosen && can_adapter(0).address == "pcan:usb2");
    CHECK(addresses_of(DEVICE_LPMS_C, "1", 3, can_adapter(250)) ==
          List{"pcan:usb2?bitrate=250&id=1"});
    name_adapter("slcan:COM4?bitrate=500");
    CHECK(can_adapter(250).address == "slcan:COM4?bitrate=500");
}

void tcp_addresses() {
    for (const std::string id : {"192.0.2.7:4001", "imu:23?id=2", "[2001:db8::7]:4001", "imu"})
        CHECK(addresses_of(DEVICE_LPMS_TCP, id, 3) == List{"tcp:" + id});
    for (const std::string id : {"tcp:imu:23", "sim:", "COM3", ""})
        CHECK(addresses_of(DEVICE_LPMS_TCP, id, 3) == List{id});
}

// "ID TYPE", or nothing.
std::string listed(const char *address, const char *product, int likelihood) {
    lpms_port port{};
    strcpy(port.address, address);
    strcpy(port.product, product);
    port.likelihood = likelihood;
    const auto device = openmat::device_at(port, true);
    return device ? device->deviceId + (" " + std::to_string(device->deviceType)) : "";
}

void listing() {
    constexpr int certain = LPMS_LIKELIHOOD_CERTAIN, unknown = LPMS_LIKELIHOOD_UNKNOWN;
    CHECK(listed("bt:00:04:3E:99:02:6C", "left foot", LPMS_LIKELIHOOD_POSSIBLE) ==
          "00:04:3E:99:02:6C 5");
    CHECK(listed("bt:00:06:66:48:E3:B2", "LPMS-B-E3B2", certain) == "00:06:66:48:E3:B2 0");
    CHECK(listed("bt:00:11:22:33:44:55", "Headset", unknown).empty());
    CHECK(listed("can:can0", "", unknown).empty() && listed("pcan:usb1", "", unknown).empty());
    CHECK(listed("/dev/ttyS0", "", unknown) == "/dev/ttyS0 4");
}

int first_id(int device_type, const char *id) {
    LpmsSensorI *sensor = manager->addSensor(device_type, id);
    ImuData data;
    const bool streams = sensor->getNextData(data);
    manager->removeSensor(sensor);
    return streams ? data.openMatId : -1;
}

void a_listed_can_sensor_streams() {
    name_adapter("sim:lpms-cu2?link=can");
    manager->setCanBaudrate(SELECT_LPMS_CAN_BAUDRATE_500K);
    CHECK(manager->isCanPresent());
    LpmsDeviceList devices;
    openmat::Console console("links", true);
    openmat::add_can_sensors(devices, can_adapter(0), console);
    CHECK(devices.nDevices == 1 && devices.getDeviceType(0) == DEVICE_LPMS_C2);
    CHECK(first_id(DEVICE_LPMS_C2, devices.getDeviceId(0)) == 1);
}

} // namespace

int main(int, char **argv) {
    manager = LpmsSensorManagerFactory();
    can_addresses();
    tcp_addresses();
    listing();
    a_listed_can_sensor_streams();
    name_adapter(std::string("slcan:") + argv[2]);
    CHECK(!manager->isCanPresent());
    CHECK(first_id(DEVICE_LPMS_TCP, argv[1]) == 7);
    delete manager;
    return failures != 0;
}
