#pragma once

#include <algorithm>
#include <cstring>
#include <memory>

#include "LpmsSensorI.h"
#include "parameters.h"
#include "worker.h"

namespace openmat {

// The vendor's methods, each as a look at the worker's state or a command for it.
class Sensor final : public LpmsSensorI {
public:
    Sensor(int device_type, std::shared_ptr<Worker> worker)
        : type_(device_type), worker_(std::move(worker)) {
        worker_->start();
    }
    Sensor(const Sensor &) = delete;
    Sensor &operator=(const Sensor &) = delete;
    ~Sensor() { close(); }

    int getConnectionStatus() override { return worker_->state().connection; }
    int getSensorStatus() override {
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
        const auto known = number(parameter);
        if (known)
            put(*known, value);
        return known.has_value();
    }
    bool getConfigurationPrm(int parameter, char *text) override {
        const auto info = worker_->state().info;
        const char *known = info ? text_parameter(parameter, *info) : nullptr;
        if (parameter == PRM_DEVICE_ID)
            known = worker_->id.c_str();
        if (known && text)
            std::copy_n(known, std::strlen(known) + 1, text);
        return known != nullptr;
    }
    long getStreamFrequency() override { return number(PRM_SAMPLING_RATE).value_or(0); }
    int getOpenMatId() override { return number(PRM_OPENMAT_ID).value_or(1); }
    void setOpenMatId(int id) override { worker_->override_id(id); }
    bool assertFwVersion(int first, int second, int third) override {
        const auto info = worker_->state().info;
        return info && firmware_is_at_least(*info, first, second, third);
    }

    // These three give true, because programs repeat them until they do.
    bool setConfigurationPrm(int parameter, int) override {
        return console().unavailable("setConfigurationPrm " + std::to_string(parameter), true);
    }
    bool setConfigurationPrm(int parameter, int *) override {
        return console().unavailable("setConfigurationPrm " + std::to_string(parameter), true);
    }
    bool updateParameters() override { return console().unavailable(__func__, true); }

    void saveCalibrationData() override { console().unavailable(__func__); }
    void saveCalibrationData(const char *) override { console().unavailable(__func__); }
    bool loadCalibrationData(const char *) override { return console().unavailable(__func__); }
    void resetToFactorySettings() override { console().unavailable(__func__); }
    void hardReset() override { console().unavailable(__func__); }
    void setOrientationOffset(int) override { console().unavailable(__func__); }
    void resetOrientationOffset() override { console().unavailable(__func__); }
    void startCalibrateGyro() override { console().unavailable(__func__); }
    void startMagCalibration() override { console().unavailable(__func__); }
    void stopMagCalibration() override { console().unavailable(__func__); }
    void startResetReference() override { console().unavailable(__func__); }
    void setTimestamp(float) override { console().unavailable(__func__); }
    void resetTimestamp() override { console().unavailable(__func__); }
    void armTimestampReset() override { console().unavailable(__func__); }
    void startSync() override { console().unavailable(__func__); }
    void stopSync() override { console().unavailable(__func__); }
    bool uploadFirmware(const char *) override { return console().unavailable(__func__); }
    bool uploadIap(const char *) override { return console().unavailable(__func__); }
    int getUploadProgress(int *percent) override {
        put(0, percent);
        return console().unavailable(__func__, 0);
    }
    float getBatteryLevel() override { return console().unavailable(__func__, 0.0f); }
    float getBatteryVoltage() override { return console().unavailable(__func__, 0.0f); }
    int getChargingStatus() override { return console().unavailable(__func__, 0); }

private:
    template <typename Value>
    static void put(const Value &value, void *destination) {
        if (destination)
            std::memcpy(destination, &value, sizeof value);
    }

    Console &console() { return worker_->console; }
    ImuData newest() { return worker_->state().newest; }

    std::optional<int> number(int parameter) {
        const auto state = worker_->state();
        if (parameter == PRM_DEVICE_TYPE)
            return type_;
        if (parameter == PRM_OPENMAT_ID && state.id_override)
            return state.id_override;
        if (!state.info)
            return std::nullopt;
        const auto value = number_parameter(parameter, *state.info);
        return value ? value
                     : console().unavailable("getConfigurationPrm " + std::to_string(parameter),
                                             value);
    }

    const int type_;
    const std::shared_ptr<Worker> worker_;
};

} // namespace openmat
