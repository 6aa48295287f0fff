// What programs rely on.

#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <unistd.h>

#include "address.h"
#include "harness.h"

static_assert(offsetof(ImuData, temperature) == 216 && offsetof(ImuData, hm) == 232,
              "the vendor's layout");

namespace {

ImuData first_sample(const std::string &id) {
    LpmsSensorI *sensor = connected(id);
    const ImuData data = sensor->getCurrentData();
    manager->removeSensor(sensor);
    return data;
}

float to_world(const ImuData &d, const float *vector, int axis) {
    return d.rotationM[axis] * vector[0] + d.rotationM[3 + axis] * vector[1] +
           d.rotationM[6 + axis] * vector[2];
}

// Whether linAcc is `sign` times the excess of `a` over gravity, which points along -Z.
bool has_lin_acc(const std::string &model, float sign, bool in_world) {
    const ImuData d = first_sample("sim:" + model + "noise=0&uptime=1");
    float error = 0, size = 0;
    for (int i = 0; i < 3; ++i) {
        const float excess =
            in_world ? to_world(d, d.a, i) + (i == 2) : d.a[i] + d.rotationM[3 * i + 2];
        error += std::fabs(d.linAcc[i] - sign * excess);
        size += std::fabs(excess);
    }
    return error < size / 10;
}

void signs() {
    CHECK(has_lin_acc("lpms-cu?", 1, false));
    CHECK(has_lin_acc("lpms-cu?firmware=1.1.1&", 1, true));
    CHECK(has_lin_acc("lpms-cu2?", -1, false));
    CHECK(has_lin_acc("lpms-cu3?outputs=0x13BAB&", -1, false));

    const ImuData turned = first_sample("sim:lpms-cu?north=-y&motion=level&noise=0");
    CHECK(std::fabs(to_world(turned, turned.b, 1) + 20) < 0.5 &&
          std::fabs(turned.r[2] + 150) < 0.1);
    CHECK(std::fabs(first_sample("sim:?motion=spin&noise=0").g[2] - 28.648) < 0.05);

    const ImuData only_acc = first_sample("sim:lpms-cu2?motion=level&outputs=0x800");
    CHECK(only_acc.a[2] < -0.9 && only_acc.aRaw[2] < -0.9);
    CHECK(only_acc.q[0] == 1 && only_acc.rotationM[8] == 1 && only_acc.r[2] == 0 &&
          only_acc.g[0] == 0);
}

void addresses() {
    using List = std::vector<std::string>;
    using openmat::addresses_of;
    CHECK(addresses_of(DEVICE_LPMS_U, "A5014194", 3) == List{"usb:A5014194"});
    CHECK(addresses_of(DEVICE_LPMS_U2, "/dev/ttyUSB0", 3) == List{"/dev/ttyUSB0"});
    CHECK(addresses_of(DEVICE_LPMS_U2, "Com12", 3) == List{"Com12"});
    CHECK(addresses_of(DEVICE_LPMS_B2, "aa:04:3E:99:02:6c", 3) == List{"bt:aa:04:3E:99:02:6c"});
    CHECK(addresses_of(DEVICE_LPMS_RS232, "COM3", 7) == List({"COM3?baud=921600", "COM3"}));
    CHECK(addresses_of(DEVICE_LPMS_RS232, "COM3", 8) == List{"COM3"});
    CHECK(addresses_of(DEVICE_LPMS_RS232, "COM3?baud=9600", 3) == List{"COM3?baud=9600"});
}

void failure() {
    LpmsSensorI *sensor = manager->addSensor(99, "nonsense:");
    ImuData data;
    CHECK(!sensor->getNextData(data));
    CHECK(sensor->getConnectionStatus() == SENSOR_CONNECTION_FAILED);
    CHECK(sensor->getSensorStatus() == SENSOR_STATUS_PAUSED);
    CHECK(sensor->hasImuData() == 0 && sensor->getCurrentData().q[0] == 1);
    manager->removeSensor(sensor);
    manager->removeSensor(sensor);
    manager->removeSensor(NULL);
}

std::atomic<int> last_frame;
std::atomic<LpmsSensorI *> to_remove;

void queue_and_callback() {
    LpmsSensorI *sensor = connected("sim:?rate=400");
    sensor->setCallback([](ImuData data, const char *) { last_frame = data.frameCount; });
    wait_until([] { return last_frame > 70; });
    sensor->setCallback(NULL);
    CHECK(sensor->hasImuData() == 64 && sensor->getCurrentData().frameCount > 1);

    sensor->pause();
    CHECK(sensor->getSensorStatus() == SENSOR_STATUS_PAUSED && !sensor->isRunning());
    ImuData data;
    while (sensor->getNextData(data, 0.1)) {
    }
    sensor->run();
    CHECK(sensor->getSensorStatus() == SENSOR_STATUS_RUNNING);
    for (int i = 0; i < 20; ++i)
        CHECK(sensor->getNextData(data));

    to_remove = sensor;
    sensor->setCallback([](ImuData, const char *) {
        to_remove.load()->getCurrentData();
        manager->removeSensor(to_remove);
        to_remove = nullptr;
    });
    wait_until([] { return !to_remove; });
}

void end_of_a_replay() {
    LpmsSensorI *sensor = connected("replay:tests/fixtures/walk.csv?speed=0");
    int read = 0;
    while (sensor->getConnectionStatus() == SENSOR_CONNECTION_CONNECTED) {
        if (sensor->hasImuData())
            CHECK(sensor->getCurrentData().frameCount == ++read);
    }
    CHECK(sensor->getConnectionStatus() == SENSOR_CONNECTION_INTERRUPTED &&
          sensor->hasImuData() == 0);
    CHECK(read > 1 && sensor->getCurrentData().frameCount == read);
    CHECK(std::fabs(sensor->getFps() - 10) < 0.01);
}

void parameters() {
    LpmsSensorI *sensor = connected("sim:lpms-cu2?rate=200&sensor_id=7");
    int value = -1;
    sensor->update();
    CHECK(sensor->getConfigurationPrm(PRM_DEVICE_TYPE, &value) && value == DEVICE_LPMS_U2);
    CHECK(sensor->getConfigurationPrm(PRM_SELECT_DATA, &value) &&
          value & SELECT_LPMS_QUAT_OUTPUT_ENABLED);
    CHECK(!sensor->getConfigurationPrm(PRM_MAG_GAIN, &value));
    CHECK(sensor->getStreamFrequency() == 200 && sensor->getOpenMatId() == 7);
    CHECK(sensor->getDeviceName() == "LPMS-CU2" && sensor->getFirmwareInfo() == "Lpms-CU2-2.2.2");
    LpmsDeviceList written, read;
    written.push_back(DeviceListItem("/dev/serial/by-id/a b", DEVICE_LPMS_RS232));
    written.push_back(DeviceListItem("00:04:3E:99:02:6C", DEVICE_LPMS_B2));
    const auto file =
        (std::filesystem::temp_directory_path() / ("lpms-devices-" + std::to_string(getpid())))
            .string();
    CHECK(written.writeToFile(file) && read.readFromFile(file) && std::remove(file.c_str()) == 0);
    CHECK(!read.readFromFile(file) && read.getNDevices() == 2);
    CHECK(std::string(read.getDeviceId(0)) == "/dev/serial/by-id/a b" &&
          read.getDeviceType(1) == DEVICE_LPMS_B2);
    CHECK(sensor->assertFwVersion(1, 3, 5) && sensor->assertFwVersion(2, 2, 2) &&
          !sensor->assertFwVersion(2, 2, 3));
}

} // namespace

int main() {
    manager = LpmsSensorManagerFactory();
    signs();
    addresses();
    failure();
    queue_and_callback();
    end_of_a_replay();
    parameters();
    delete manager;
    return failures != 0;
}
