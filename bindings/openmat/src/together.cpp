#include "together.h"

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "files.h"

namespace openmat {
namespace {

namespace fs = std::filesystem;

using Group = std::unique_ptr<lpms_group, decltype(&lpms_group_free)>;

void check(int32_t result) {
    if (result != LPMS_OK)
        throw std::runtime_error(lpms_last_error());
}

Group group_of(const Workers &workers, const std::string &call) {
    std::vector<lpms_sensor *> sensors;
    for (const auto &worker : workers) {
        if (lpms_sensor *sensor = worker->await_handle())
            sensors.push_back(sensor);
        else
            worker->console.report(call + ": left out, as the sensor is not connected");
    }
    if (sensors.empty())
        throw std::runtime_error("no sensor is connected");
    lpms_group *group = nullptr;
    check(lpms_group_new(sensors.data(), static_cast<uint32_t>(sensors.size()), &group));
    return {group, lpms_group_free};
}

bool replays(Worker &worker, const fs::path &path) {
    constexpr std::string_view scheme = "replay:";
    const auto info = worker.info();
    const std::string_view address = info ? info->address : "";
    std::error_code no_such_file;
    return address.substr(0, scheme.size()) == scheme &&
           fs::equivalent(fs::u8path(address.substr(scheme.size())), path, no_such_file);
}

} // namespace

void sync_clocks(const Workers &workers, Console &console) try {
    check(lpms_group_sync_time(group_of(workers, "syncSensors").get()));
} catch (const std::exception &error) {
    console.report(std::string("syncSensors: ") + error.what());
}

bool Recording::start(const Workers &workers, const fs::path &path) try {
    const Group group = group_of(workers, "saveSensorData");
    for (const auto &worker : workers) {
        if (replays(*worker, path))
            throw std::runtime_error(path.u8string() + " is being replayed; choose another name");
    }
    const std::lock_guard lock(mutex_);
    if (runs())
        throw std::runtime_error("a recording is under way");
    begin(group.get(), path);
    for (const auto &worker : workers)
        worker->restart_count();
    return true;
} catch (const std::exception &error) {
    console_.report(std::string("saveSensorData: ") + error.what());
    return false;
}

void Recording::stop() {
    const std::lock_guard lock(mutex_);
    end();
}

bool Recording::is_active() {
    const std::lock_guard lock(mutex_);
    return runs();
}

void Recording::begin(lpms_group *group, const fs::path &path) try {
    check(write_as(".csv", path, [&](const char *name) {
        return lpms_group_record(group, name, 1, &recorder_);
    }));
} catch (...) {
    end();
    throw;
}

void Recording::end() {
    if (recorder_ && lpms_recorder_stop(std::exchange(recorder_, nullptr), nullptr) != LPMS_OK)
        console_.announce(std::string("the recording is incomplete: ") + lpms_last_error());
}

bool Recording::runs() {
    if (lpms_recorded status; recorder_ && lpms_recorder_status(recorder_, &status) != LPMS_OK)
        end();
    return recorder_ != nullptr;
}

} // namespace openmat
