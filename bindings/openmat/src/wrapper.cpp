// The library LpSensorCWrapper: both of the vendor's C wrappers, on top of LpSensor.

#include <algorithm>
#include <cctype>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "LpSensorCWrapper.h"
#include "LpmsSensorManagerI.h"
#include "convert.h"

namespace {

enum class Style { none, one_sensor, several_sensors };

struct Wrapper {
    // The latest initialiser. It outlasts the manager, since it says whether an id can be read.
    Style style = Style::none;
    std::unique_ptr<LpmsSensorManagerI> manager;
    std::map<std::string, LpmsSensorI *> sensors;

    void start(Style new_style) {
        if (style != new_style)
            end();
        style = new_style;
        if (!manager)
            manager.reset(LpmsSensorManagerFactory());
    }

    void end() {
        sensors.clear();
        manager.reset();
    }

    // A one-sensor program passes no id, and what stands in its place must not be read.
    std::string key(const char *id) const {
        std::string text = style == Style::several_sensors && id ? id : "";
        for (char &c : text)
            c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
        return text;
    }

    LpmsSensorI *find(const char *id) const {
        const auto found = sensors.find(key(id));
        return found == sensors.end() ? nullptr : found->second;
    }

    void connect(int device_type, const char *id) {
        if (!manager)
            return;
        if (style == Style::one_sensor)
            disconnect(id);
        if (!find(id))
            sensors[key(id)] = manager->addSensor(device_type, id);
    }

    void disconnect(const char *id) {
        if (manager)
            manager->removeSensor(find(id));
        sensors.erase(key(id));
    }
};

// Holds the lock on the process's one Wrapper while it lives.
class Locked {
public:
    Wrapper *operator->() const { return &shared().wrapper; }

private:
    struct Shared {
        std::mutex mutex;
        Wrapper wrapper;
    };

    // Never destroyed: Windows cannot join threads while it unloads a library.
    static Shared &shared() {
        static Shared *const instance = new Shared;
        return *instance;
    }

    std::lock_guard<std::mutex> lock_{shared().mutex};
};

// Skips what is queued, so that a program that reads once a frame does not lag.
ImuData newest(LpmsSensorI &sensor) {
    for (int stale = sensor.hasImuData(); stale > 1; --stale)
        sensor.getCurrentData();
    return sensor.getCurrentData();
}

// Leaves `data` alone unless the one sensor is streaming.
bool read_one_sensor(ImuData &data) {
    const Locked wrapper;
    LpmsSensorI *sensor = wrapper->find(nullptr);
    const bool running = sensor && sensor->getSensorStatus() == SENSOR_STATUS_RUNNING;
    if (running)
        data = newest(*sensor);
    return running;
}

ImuData current() {
    ImuData data = openmat::blank_data();
    read_one_sensor(data);
    return data;
}

} // namespace

LPWRAPPER_API(void) initializeLpms() {
    Locked()->start(Style::one_sensor);
}
LPWRAPPER_API(void) connectToLpmsB(const char *id) {
    connectToLpms(DEVICE_LPMS_B, id);
}
LPWRAPPER_API(void) connectToLpmsCU(const char *id) {
    connectToLpms(DEVICE_LPMS_U, id);
}

LPWRAPPER_API(int) getQuaternion(float *q) {
    ImuData data;
    if (!q || !read_one_sensor(data))
        return 0;
    std::copy_n(data.q, 4, q);
    return 1;
}

LPWRAPPER_API(float) getQuaternionW() {
    return current().q[0];
}
LPWRAPPER_API(float) getQuaternionX() {
    return current().q[1];
}
LPWRAPPER_API(float) getQuaternionY() {
    return current().q[2];
}
LPWRAPPER_API(float) getQuaternionZ() {
    return current().q[3];
}
LPWRAPPER_API(float) getEulerX() {
    return current().r[0];
}
LPWRAPPER_API(float) getEulerY() {
    return current().r[1];
}
LPWRAPPER_API(float) getEulerZ() {
    return current().r[2];
}
LPWRAPPER_API(float) getGyrX() {
    return current().g[0];
}
LPWRAPPER_API(float) getGyrY() {
    return current().g[1];
}
LPWRAPPER_API(float) getGyrZ() {
    return current().g[2];
}
LPWRAPPER_API(float) getAccX() {
    return current().a[0];
}
LPWRAPPER_API(float) getAccY() {
    return current().a[1];
}
LPWRAPPER_API(float) getAccZ() {
    return current().a[2];
}
LPWRAPPER_API(float) getMagX() {
    return current().b[0];
}
LPWRAPPER_API(float) getMagY() {
    return current().b[1];
}
LPWRAPPER_API(float) getMagZ() {
    return current().b[2];
}
LPWRAPPER_API(float) getLinAccX() {
    return current().linAcc[0];
}
LPWRAPPER_API(float) getLinAccY() {
    return current().linAcc[1];
}
LPWRAPPER_API(float) getLinAccZ() {
    return current().linAcc[2];
}

LPWRAPPER_API(void) initSensorManager() {
    Locked()->start(Style::several_sensors);
}
LPWRAPPER_API(void) deinitSensorManager() {
    Locked()->end();
}
LPWRAPPER_API(void) connectToLpms(int deviceType, const char *id) {
    Locked()->connect(deviceType, id);
}
LPWRAPPER_API(void) connectToLpmsB2(const char *id) {
    connectToLpms(DEVICE_LPMS_B2, id);
}

LPWRAPPER_API(void) setSerialBaudrate(int index) {
    const Locked wrapper;
    if (wrapper->manager)
        wrapper->manager->setRs232Baudrate(index);
}

LPWRAPPER_API(void) setOrientationOffset(const char *id, int mode) {
    const Locked wrapper;
    if (LpmsSensorI *sensor = wrapper->find(id))
        sensor->setOrientationOffset(mode);
}

LPWRAPPER_API(void) resetOrientationOffset(const char *id) {
    const Locked wrapper;
    if (LpmsSensorI *sensor = wrapper->find(id))
        sensor->resetOrientationOffset();
}

LPWRAPPER_API(void) syncSensors() {
    const Locked wrapper;
    if (wrapper->manager)
        wrapper->manager->syncSensors();
}

LPWRAPPER_API(ImuData *) getSensorData(const char *id) {
    thread_local ImuData result;
    const Locked wrapper;
    LpmsSensorI *sensor = wrapper->find(id);
    result = sensor ? newest(*sensor) : openmat::blank_data();
    return &result;
}

LPWRAPPER_API(int) getConnectionStatus(const char *id) {
    const Locked wrapper;
    if (LpmsSensorI *sensor = wrapper->find(id))
        return sensor->getConnectionStatus();
    return wrapper->style == Style::one_sensor ? SENSOR_CONNECTION_CONNECTING
                                               : SENSOR_CONNECTION_FAILED;
}

LPWRAPPER_API(int) getSensorStatus(const char *id) {
    const Locked wrapper;
    if (LpmsSensorI *sensor = wrapper->find(id))
        return sensor->getSensorStatus();
    if (wrapper->style == Style::one_sensor)
        return SENSOR_STATUS_CALIBRATING;
    return wrapper->manager ? SENSOR_STATUS_ERROR : SENSOR_STATUS_PAUSED;
}

LPWRAPPER_API(void) disconnectLpms(const char *id) {
    Locked()->disconnect(id);
}
