#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "LpmsSensorI.h"
#include "console.h"
#include "convert.h"
#include "lpms.h"

namespace openmat {

// One sensor's thread: connects, retries, carries out commands and queues the samples.
class Worker : public std::enable_shared_from_this<Worker> {
public:
    // Gives an lpms result.
    using Command = std::function<int32_t(lpms_sensor *)>;

    struct State {
        int connection = SENSOR_CONNECTION_CONNECTING;
        bool paused = false;
        std::optional<lpms_info> info;
        std::optional<int> id_override;
        ImuData newest = blank_data();
        float interval_ms = 0;
    };

    Worker(std::string id, std::vector<std::string> addresses, bool verbose);

    // The thread keeps this object alive until stop().
    void start();
    // Waits for the port to be released, unless called from the callback or a second time.
    void stop();
    // Commands run in order once the sensor is connected. A failure is reported under `name`.
    void post(std::string name, Command command);

    void set_paused(bool paused);
    void set_callback(LpmsCallback callback);
    void override_id(int id);

    State state();
    int queued();
    ImuData take_or_repeat();
    bool take(ImuData &data, double seconds);

    const std::string id;
    Console console;

private:
    void run();
    int32_t connect(const std::string &address, lpms_sensor **sensor);
    int32_t stream(lpms_sensor *sensor);
    void run_commands(lpms_sensor *sensor);
    void publish(const lpms_sample &sample, const lpms_info &info);
    ImuData pop();
    bool stopping();

    // Changes what mutex_ guards, and wakes whoever waits for it.
    template <typename Change>
    void update(Change change) {
        const std::lock_guard lock(mutex_);
        change();
        changed_.notify_all();
    }

    const std::vector<std::string> addresses_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::thread thread_;
    State state_;
    std::deque<ImuData> queue_;
    std::deque<std::pair<std::string, Command>> commands_;
    LpmsCallback callback_ = nullptr;
    bool stopping_ = false;
    bool finished_ = false;
};

} // namespace openmat
