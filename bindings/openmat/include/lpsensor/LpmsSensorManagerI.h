// The entry to the library LpSensor. Any method may be called from any thread.

#ifndef LPMS_SENSOR_MANAGER_I
#define LPMS_SENSOR_MANAGER_I

#include <string>
#include <vector>

#include "DeviceListItem.h"
#include "LpmsSensorI.h"

// Compiled programs depend on the order of the virtual methods: new ones go last, under new names.
class LpmsSensorManagerI {
public:
    // Closes and frees the sensors that are left.
    virtual ~LpmsSensorManagerI() {}

    // Returns at once, never NULL, and connects in the background. `deviceId` is the vendor's id
    // for that DEVICE_ type, or any lpms address.
    virtual LpmsSensorI *addSensor(int deviceType, const char *deviceId) = 0;
    // Closes and frees it. Anything but a sensor of this manager is ignored.
    virtual void removeSensor(LpmsSensorI *sensor) = 0;
    // The SELECT_LPMS_UART_BAUDRATE_ to try first on DEVICE_LPMS_RS232 sensors added from now on.
    virtual void setRs232Baudrate(int index) = 0;
    // Whether this manager, and sensors added from now on, write failures to standard error.
    virtual void setVerbose(bool verbose) = 0;
    // Stored and given back. Nothing is polled, so it has no effect.
    virtual void setThreadTiming(int microseconds) = 0;
    virtual int getThreadTiming() = 0;

    // Lists the USB ports and known Bluetooth devices that may be sensors, and optionally the other
    // serial ports, without opening any. After setCanBaudrate, or if the environment variable
    // LPSENSOR_CAN_ADAPTER names an adapter, it also calls the sensors on the CAN bus. It has
    // finished when it returns.
    virtual void startListDevices(bool scanSerialPorts) = 0;
    virtual bool listDevicesBusy() = 0;
    virtual void stopListDevices() = 0;
    virtual LpmsDeviceList getDeviceList() = 0;

    // Records the connected sensors to one file in the vendor's CSV, whatever its name, in place of
    // any earlier file. Waits for those that are connecting. False if a recording is under way, no
    // sensor is connected or the file will not open.
    virtual bool saveSensorData(const char *path) = 0;
    virtual void stopSaveSensorData() = 0;
    virtual bool isRecordingActive() = 0;

    // Whether the CAN adapter opens. No frame is sent.
    virtual bool isCanPresent() = 0;
    // In kbit/s, or a SELECT_LPMS_CAN_BAUDRATE_ number; call it before adding CAN sensors.
    // A SocketCAN interface keeps the rate that the system gave it.
    virtual void setCanBaudrate(int rate) = 0;

    // Returns at once, and gives the connected sensors' clocks a common origin within about 3 s.
    // The vendor has this call in its C wrapper only.
    virtual void syncSensors() = 0;

    // The reference manual's spellings.
    LpmsSensorI *addSensor(int deviceType, const std::string &deviceId) {
        return addSensor(deviceType, deviceId.c_str());
    }
    void listDevices(std::vector<DeviceListItem> *devices) {
        startListDevices(false);
        const LpmsDeviceList list = getDeviceList();
        devices->assign(list.device, list.device + list.nDevices);
    }
};

#ifndef _WIN32
#define LPSENSOR_API __attribute__((visibility("default")))
#elif defined(LpSensor_EXPORTS)
#define LPSENSOR_API __declspec(dllexport)
#else
#define LPSENSOR_API __declspec(dllimport)
#endif

// Not exported under the vendor's name: a program compiled with the vendor's headers orders the
// methods differently, and had better fail to link than call the wrong ones.
extern "C" LPSENSOR_API LpmsSensorManagerI *lpsensor_new_manager();

// A new manager, which the caller deletes. A static initialiser may call this.
inline LpmsSensorManagerI *LpmsSensorManagerFactory() {
    return lpsensor_new_manager();
}

#endif
