#include <atomic>
#include <chrono>
#include <future>
#include <list>
#include <mutex>

#include "LpmsSensorManagerI.h"
#include "address.h"
#include "sensor.h"
#include "together.h"

namespace openmat {
namespace {

constexpr uint32_t ftdi_vendor_id = 0x0403;

void add_port(LpmsDeviceList &devices, const lpms_port &port, bool any_serial_port) {
    const bool possible = port.likelihood != LPMS_LIKELIHOOD_UNKNOWN;
    if (!possible && !any_serial_port)
        return;
    const bool ftdi = port.vendor_id == ftdi_vendor_id;
    // Other bridges often leave the factory with one serial number for all.
    const bool unique =
        possible && *port.serial_number && (ftdi || port.likelihood == LPMS_LIKELIHOOD_CERTAIN);
    const int usb_type = ftdi ? DEVICE_LPMS_U : DEVICE_LPMS_U2;
    devices.push_back(
        {unique ? port.serial_number : port.address, possible ? usb_type : DEVICE_LPMS_RS232});
}

class Manager final : public LpmsSensorManagerI {
public:
    ~Manager() override {
        // First, because one sensor's callback may be using another.
        for (Sensor &sensor : sensors_)
            sensor.close();
    }

    LpmsSensorI *addSensor(int device_type, const char *device_id) override {
        const std::string id = device_id ? device_id : "";
        auto worker = std::make_shared<Worker>(id, addresses_of(device_type, id, baud_index_),
                                               console_.verbose());
        const std::lock_guard lock(mutex_);
        return &sensors_.emplace_back(device_type, std::move(worker));
    }

    void removeSensor(LpmsSensorI *sensor) override {
        // Destroyed after the lock, because closing waits for a callback, which may call the
        // manager.
        std::list<Sensor> removed;
        const std::lock_guard lock(mutex_);
        const auto found = std::find_if(sensors_.begin(), sensors_.end(),
                                        [&](Sensor &own) { return &own == sensor; });
        if (found != sensors_.end())
            removed.splice(removed.end(), sensors_, found);
    }

    void setRs232Baudrate(int index) override { baud_index_ = index; }
    void setVerbose(bool verbose) override { console_.set_verbose(verbose); }
    void setThreadTiming(int microseconds) override { thread_timing_ = microseconds; }
    int getThreadTiming() override { return thread_timing_; }

    void startListDevices(bool scan_serial_ports) override {
        const std::lock_guard lock(mutex_);
        devices_.clear();
        lpms_port_list *ports = nullptr;
        if (lpms_list(0, &ports) != LPMS_OK)
            return console_.report(lpms_last_error());
        lpms_port port;
        for (uint32_t i = 0; lpms_port_list_get(ports, i, &port) == LPMS_OK; ++i) {
            add_port(devices_, port, scan_serial_ports);
        }
        lpms_port_list_free(ports);
    }
    bool listDevicesBusy() override { return false; }
    void stopListDevices() override {}
    LpmsDeviceList getDeviceList() override {
        const std::lock_guard lock(mutex_);
        return devices_;
    }

    bool saveSensorData(const char *path) override {
        return recording_.start(workers(), absolute_path(path));
    }
    void stopSaveSensorData() override { recording_.stop(); }
    bool isRecordingActive() override { return recording_.is_active(); }

    void syncSensors() override {
        Workers all = workers();
        const std::lock_guard lock(mutex_);
        if (!sync_.valid() || sync_.wait_for(std::chrono::seconds(0)) == std::future_status::ready)
            sync_ = std::async(std::launch::async, sync_clocks, std::move(all), std::ref(console_));
    }

    bool isCanPresent() override { return console_.unavailable(__func__); }
    void setCanBaudrate(int) override { console_.unavailable(__func__); }

private:
    Workers workers() {
        const std::lock_guard lock(mutex_);
        Workers all;
        for (const Sensor &sensor : sensors_)
            all.push_back(sensor.worker());
        return all;
    }

    Console console_{"LpSensor", true};
    std::atomic<int> baud_index_{SELECT_LPMS_UART_BAUDRATE_115200};
    std::atomic<int> thread_timing_{500};
    std::mutex mutex_;
    LpmsDeviceList devices_;
    std::list<Sensor> sensors_;
    Recording recording_{console_};
    std::future<void> sync_;
};

} // namespace
} // namespace openmat

LpmsSensorManagerI *lpsensor_new_manager() {
    return new openmat::Manager;
}
