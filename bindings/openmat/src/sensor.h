#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <mutex>

#include "LpmsSensorI.h"
#include "files.h"
#include "parameters.h"
#include "settings.h"
#include "worker.h"

namespace openmat {

// The vendor's methods, each as a look at the worker's state or a command for it.
class Sensor final : public LpmsSensorI {
public:
    Sensor(int device_type, std::shared_ptr<Worker> worker)
        : type_(device_type), worker_(std::move(worker)), settings_(worker_) {
        worker_->start();
    }
    Sensor(const Sensor &) = delete;
    Sensor &operator=(const Sensor &) = delete;
    ~Sensor() { close(); }

    const std::shared_ptr<Worker> &worker() const { return worker_; }

    int getConnectionStatus() override { return worker_->state().connection; }
    int getSensorStatus() override {
        if (is_pending(recall(upload_)))
            return SENSOR_STATUS_UPLOADING;
        if (is_pending(recall(calibration_)) || is_pending(recall(mag_calibration_)))
            return SENSOR_STATUS_CALIBRATING;
        const auto state = worker_->state();
        const bool running = state.connection == SENSOR_CONNECTION_CONNECTED && !state.paused;
        return running ? SENSOR_STATUS_RUNNING : SENSOR_STATUS_PAUSED;
    }
    void pause() override { worker_->set_paused(true); }
    void run() override { worker_->set_paused(false); }
    bool isRunning() override { return !worker_->state().paused; }
    void close() override { worker_->stop(); }
    void setVerbose(bool verbose) override { console().set_verbose(verbose); }

    int hasImuData() override { return worker_->queued(); }
    ImuData getCurrentData() override { return worker_->take_or_repeat(); }
    bool getNextData(ImuData &data, double seconds) override {
        // Another thread may remove this sensor during the wait.
        return std::shared_ptr(worker_)->take(data, seconds);
    }
    void setCallback(LpmsCallback callback) override { worker_->set_callback(callback); }

    void getQuaternion(float q[4]) override { put(newest().q, q); }
    void getEulerAngle(float r[3]) override { put(newest().r, r); }
    void getRotationMatrix(float M[3][3]) override { put(newest().rotationM, M); }
    void getGyroData(float g[3]) override { put(newest().g, g); }
    void getAccelerometerData(float a[3]) override { put(newest().a, a); }
    void getCalibratedSensorData(float g[3], float a[3], float b[3]) override {
        const ImuData data = newest();
        put(data.g, g);
        put(data.a, a);
        put(data.b, b);
    }
    bool getPressure(float *kilopascals) override {
        const auto state = worker_->state();
        put(state.newest.pressure, kilopascals);
        return state.info && (state.info->fields & LPMS_FIELD_PRESSURE);
    }
    float getFps() override { return worker_->state().interval_ms; }

    bool getConfigurationPrm(int parameter, int *value) override {
        const Values known = values(parameter);
        if (value)
            std::copy(known.begin(), known.end(), value);
        return !known.empty();
    }
    bool getConfigurationPrm(int parameter, char *text) override {
        const auto info = worker_->state().info;
        const char *known = info ? text_parameter(parameter, *info) : nullptr;
        if (parameter == PRM_DEVICE_ID)
            known = worker_->id.c_str();
        std::string whole;
        if (parameter == PRM_FIRMWARE_TEXT && info && info->generation == 2)
            whole = settings_.text("firmware_text").substr(0, 63);
        if (!whole.empty())
            known = whole.c_str();
        if (known && text)
            std::copy_n(known, std::strlen(known) + 1, text);
        return known != nullptr;
    }
    long getStreamFrequency() override { return number(PRM_SAMPLING_RATE, 0); }
    int getOpenMatId() override { return number(PRM_OPENMAT_ID, 1); }
    void setOpenMatId(int id) override { worker_->override_id(id); }
    bool assertFwVersion(int first, int second, int third) override {
        const auto info = worker_->state().info;
        return info && firmware_is_at_least(*info, first, second, third);
    }

    // These three give true, because programs repeat them until they do.
    bool setConfigurationPrm(int parameter, int value) override {
        settings_.set(parameter, {value});
        if (parameter == PRM_OPENMAT_ID)
            worker_->override_id(std::nullopt);
        return true;
    }
    bool setConfigurationPrm(int parameter, int *values) override {
        const bool usable = values && parameter == PRM_CAN_MAPPING;
        settings_.set(parameter,
                      usable ? Values(values, values + value_count(parameter)) : Values{});
        return true;
    }
    bool updateParameters() override {
        // The only part of the host's copy that is not already on its way to the sensor.
        if (const auto id = worker_->state().id_override)
            setConfigurationPrm(PRM_OPENMAT_ID, *id);
        return true;
    }

    void saveCalibrationData() override { worker_->post(__func__, lpms_sensor_save); }
    void saveCalibrationData(const char *path) override {
        hasten(worker_->post(__func__, [file = absolute_path(path)](lpms_sensor *sensor) {
            return save_calibration(sensor, file);
        }));
    }
    bool loadCalibrationData(const char *path) override {
        return hasten(worker_->post(__func__, [file = absolute_path(path)](lpms_sensor *sensor) {
            return lpms_sensor_restore(
                sensor, file.u8string().c_str(),
                LPMS_RESTORE_SKIP_SETTINGS | LPMS_RESTORE_FOREIGN_CALIBRATION, nullptr);
        }));
    }
    void resetToFactorySettings() override {
        hasten(worker_->post(__func__, [&console = console()](lpms_sensor *sensor) {
            return with_backup(console, [&](const char *backup) {
                return lpms_sensor_factory_reset(sensor, backup, confirmed);
            });
        }));
    }
    void setOrientationOffset(int mode) override {
        static_assert(LPMS_OFFSET_MODE_OBJECT == LPMS_OFFSET_OBJECT &&
                      LPMS_OFFSET_MODE_HEADING == LPMS_OFFSET_HEADING &&
                      LPMS_OFFSET_MODE_ALIGNMENT == LPMS_OFFSET_ALIGNMENT);
        worker_->post(__func__,
                      [mode](lpms_sensor *sensor) { return lpms_sensor_set_offset(sensor, mode); });
    }
    void resetOrientationOffset() override { worker_->post(__func__, lpms_sensor_clear_offset); }
    void startCalibrateGyro() override {
        const std::lock_guard lock(mutex_);
        if (!is_pending(calibration_))
            calibration_ = worker_->post(__func__, lpms_sensor_calibrate_gyro_bias, OnStop::cancel);
    }
    void startMagCalibration() override {
        const std::lock_guard lock(mutex_);
        if (is_pending(mag_calibration_) && !*mag_enough_)
            return;
        mag_enough_ = std::make_shared<std::atomic<bool>>(false);
        mag_calibration_ = worker_->post_job(
            __func__, [enough = mag_enough_](lpms_sensor *sensor, std::unique_ptr<Job> &job) {
                lpms_calibration *calibration = nullptr;
                const int32_t result =
                    lpms_sensor_calibrate(sensor, LPMS_PROCEDURE_MAGNETOMETER, 0, &calibration);
                if (calibration)
                    job = std::make_unique<CalibrationJob>(calibration, enough);
                return result;
            });
    }
    void stopMagCalibration() override {
        const std::lock_guard lock(mutex_);
        if (mag_enough_)
            *mag_enough_ = true;
    }
    void setTimestamp(float seconds) override {
        if (seconds == 0)
            worker_->post(__func__, lpms_sensor_reset_time);
        else
            console().unavailable("setTimestamp to a time other than 0");
    }
    void resetTimestamp() override {
        worker_->post(__func__, [&worker = *worker_](lpms_sensor *sensor) {
            worker.restart_count_with_clock();
            return lpms_sensor_reset_time(sensor);
        });
    }
    void armTimestampReset() override {
        worker_->post(__func__,
                      [](lpms_sensor *sensor) { return lpms_sensor_arm_trigger(sensor, 1); });
    }
    // Resetting the clock needs no preparation.
    void startSync() override {}
    void stopSync() override { worker_->post(__func__, lpms_sensor_reset_time); }
    bool uploadFirmware(const char *path) override {
        return upload(__func__, path, LPMS_TARGET_FIRMWARE);
    }
    bool uploadIap(const char *path) override {
        return upload(__func__, path, LPMS_TARGET_BOOTLOADER);
    }
    int getUploadProgress(int *percent) override {
        enum { idle, under_way, failed };
        const Worker::Ticket upload = recall(upload_);
        const auto phase = upload ? upload->phase.load() : Worker::Progress::done;
        put(upload ? upload->percent.load() : 0, percent);
        if (phase == Worker::Progress::pending)
            return under_way;
        return phase == Worker::Progress::failed ? failed : idle;
    }
    float getBatteryLevel() override {
        return static_cast<float>(settings_.measure("battery_level"));
    }
    float getBatteryVoltage() override {
        return static_cast<float>(settings_.measure("battery_voltage"));
    }
    int getChargingStatus() override { return settings_.measure("charging") != 0; }

    void hardReset() override { console().unavailable(__func__); }
    void startResetReference() override { console().unavailable(__func__); }

private:
    // The vendor's destructive calls have no second step, so the call is the confirmation.
    static constexpr int32_t confirmed = 1;

    template <typename Value>
    static void put(const Value &value, void *destination) {
        if (destination)
            std::memcpy(destination, &value, sizeof value);
    }

    Console &console() { return worker_->console; }
    ImuData newest() { return worker_->state().newest; }

    Values values(int parameter) {
        if (parameter == PRM_DEVICE_TYPE)
            return {type_};
        if (const auto id = worker_->state().id_override; id && parameter == PRM_OPENMAT_ID)
            return {*id};
        return settings_.get(parameter);
    }

    int number(int parameter, int fallback) {
        const Values known = values(parameter);
        return known.empty() ? fallback : known.front();
    }

    static bool is_pending(const Worker::Ticket &ticket) {
        return ticket && ticket->phase == Worker::Progress::pending;
    }

    Worker::Ticket recall(const Worker::Ticket &member) {
        const std::lock_guard lock(mutex_);
        return member;
    }

    // Carries a command out now if the sensor is ready for it. False if it has failed.
    bool hasten(Worker::Ticket ticket) {
        std::shared_ptr(worker_)->flush();
        return ticket->phase != Worker::Progress::failed;
    }

    bool upload(const char *call, const char *path, int32_t target) {
        const auto start = [image = absolute_path(path), target,
                            &console = console()](lpms_sensor *sensor, lpms_operation **operation) {
            return with_backup(console, [&](const char *backup) {
                return lpms_sensor_upload(sensor, image.u8string().c_str(), target, backup,
                                          confirmed, operation);
            });
        };
        std::unique_lock lock(mutex_);
        if (is_pending(upload_))
            return false;
        const Worker::Ticket ticket = upload_ = worker_->post(call, start, OnStop::finish);
        lock.unlock();
        return hasten(ticket);
    }

    const int type_;
    const std::shared_ptr<Worker> worker_;
    Settings settings_;
    std::mutex mutex_;
    // The latest of each, guarded by mutex_.
    Worker::Ticket calibration_, mag_calibration_, upload_;
    CalibrationJob::Flag mag_enough_;
};

} // namespace openmat
