#pragma once

#include <atomic>
#include <memory>
#include <utility>

#include "lpms.h"

namespace openmat {

// What a command leaves running on the sensor.
class Job {
public:
    Job() = default;
    Job(const Job &) = delete;
    Job &operator=(const Job &) = delete;
    virtual ~Job() = default;

    // Gives an lpms result, and sets `done` once it has succeeded.
    virtual int32_t wait(int32_t wait_ms, int32_t *done) = 0;
    virtual double fraction() const = 0;
    // The sensor is being removed; `awaited` if commands are queued behind this job.
    virtual void wind_up(bool awaited) = 0;
};

enum class OnStop { finish, cancel };

class OperationJob final : public Job {
public:
    OperationJob(lpms_operation *operation, OnStop on_stop)
        : operation_(operation), on_stop_(on_stop) {}
    ~OperationJob() override { lpms_operation_free(operation_); }

    int32_t wait(int32_t wait_ms, int32_t *done) override {
        return lpms_operation_wait(operation_, wait_ms, done);
    }
    double fraction() const override {
        lpms_progress progress;
        return lpms_operation_progress(operation_, &progress) == LPMS_OK ? progress.fraction : 0;
    }
    void wind_up(bool awaited) override {
        if (on_stop_ == OnStop::cancel && !awaited)
            lpms_operation_cancel(operation_);
    }

private:
    lpms_operation *const operation_;
    const OnStop on_stop_;
};

// A guided calibration that applies its fit. It ends by itself, or early once `enough` is set.
class CalibrationJob final : public Job {
public:
    using Flag = std::shared_ptr<std::atomic<bool>>;

    CalibrationJob(lpms_calibration *calibration, Flag enough)
        : calibration_(calibration), enough_(std::move(enough)) {}
    ~CalibrationJob() override { lpms_calibration_free(calibration_); }

    int32_t wait(int32_t wait_ms, int32_t *done) override {
        if (*enough_)
            lpms_calibration_finish(calibration_);
        lpms_fit fit;
        const int32_t result = lpms_calibration_wait(calibration_, wait_ms, &fit, done);
        return result == LPMS_OK && *done ? lpms_calibration_apply(calibration_) : result;
    }
    double fraction() const override {
        lpms_calibration_status status;
        return lpms_calibration_get_status(calibration_, &status) == LPMS_OK ? status.fraction : 0;
    }
    // Its end depends on someone turning the sensor, so even queued commands do not wait for it.
    void wind_up(bool) override {
        if (!*enough_)
            lpms_calibration_cancel(calibration_);
    }

private:
    lpms_calibration *const calibration_;
    const Flag enough_;
};

} // namespace openmat
