#include <atomic>
#include <chrono>
#include <future>
#include <iterator>
#include <list>
#include <mutex>

#include "LpmsSensorManagerI.h"
#include "address.h"
#include "devices.h"
#include "sensor.h"
#include "together.h"

namespace openmat {
namespace {

// By SELECT_LPMS_CAN_BAUDRATE_ number, in kbit/s.
constexpr int can_rates[] = {125, 250, 500, 1000};

class Manager final : public LpmsSensorManagerI {
public:
    ~Manager() override {
        // First, because one sensor's callback may be using another.
        for (Sensor &sensor : sensors_)
            sensor.close();
    }

    LpmsSensorI *addSensor(int device_type, const char *device_id) override {
        const std::string id = device_id ? device_id : "";
        auto worker = std::make_shared<Worker>(
            id, addresses_of(device_type, id, baud_index_, can_adapter(can_kbps_)),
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
        const LpmsDeviceList devices =
            list_devices(scan_serial_ports, can_adapter(can_kbps_), console_);
        const std::lock_guard lock(mutex_);
        devices_ = devices;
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

    bool isCanPresent() override { return is_present(can_adapter(can_kbps_), console_); }
    void setCanBaudrate(int rate) override {
        const bool is_index = rate >= 0 && rate < static_cast<int>(std::size(can_rates));
        can_kbps_ = is_index ? can_rates[rate] : rate;
    }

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
    std::atomic<int> can_kbps_{0};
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
