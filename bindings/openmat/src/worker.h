#pragma once

#include <atomic>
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
#include "job.h"
#include "lpms.h"

namespace openmat {

// One sensor's thread: tries until it connects, carries out commands and queues the samples.
// lpms itself finds a sensor again that has been connected once.
class Worker : public std::enable_shared_from_this<Worker> {
public:
    // Gives an lpms result.
    using Command = std::function<int32_t(lpms_sensor *)>;
    // The same for a command that may leave an operation running, which later commands wait for.
    using Starter = std::function<int32_t(lpms_sensor *, lpms_operation **)>;
    // The same for any job.
    using JobStarter = std::function<int32_t(lpms_sensor *, std::unique_ptr<Job> &)>;

    // What has become of a command.
    struct Progress {
        enum Phase { pending, done, failed };
        std::atomic<Phase> phase{pending};
        std::atomic<int> percent{0};
    };
    using Ticket = std::shared_ptr<const Progress>;

    struct State {
        int connection = SENSOR_CONNECTION_CONNECTING;
        bool paused = false;
        std::optional<lpms_info> info;
        std::optional<int> id_override;
        ImuData newest = blank_data();
        float interval_ms = 0;
        // Changes whenever the sensor's settings may have.
        unsigned revision = 0;
    };

    Worker(std::string id, std::vector<std::string> addresses, bool verbose);

    // The thread keeps this object alive until stop().
    void start();
    // A connected sensor first gets the commands that are left. Waits for that and for the port to
    // be released, unless called from the callback or a second time.
    void stop();
    // Commands run in order once the sensor is connected. A failure is reported under `name`.
    Ticket post(std::string name, Command command);
    Ticket post(std::string name, Starter starter, OnStop on_stop);
    Ticket post_job(std::string name, JobStarter starter);
    // Runs on this thread the commands that can run now, so it never waits for a callback.
    void flush();
    // Runs `command` on this thread; gives nothing while disconnected or during an operation.
    std::optional<int32_t> ask(const Command &command);

    void set_paused(bool paused);
    void set_callback(LpmsCallback callback);
    void override_id(std::optional<int> id);
    // Counts frames from 1 again.
    void restart_count();
    // The same when the sensor's clock next goes back.
    void restart_count_with_clock();

    // Waits for an attempt to connect that is under way. Null if there is no connection.
    lpms_sensor *await_handle();
    State state();
    // Unlike state().info, it shows a change before the next sample does.
    std::optional<lpms_info> info();
    int queued();
    ImuData take_or_repeat();
    bool take(ImuData &data, double seconds);

    const std::string id;
    Console console;

private:
    struct Task {
        std::string name;
        JobStarter starter;
        std::shared_ptr<Progress> progress;
    };

    void run();
    int32_t connect(const std::string &address, lpms_sensor **sensor);
    int32_t stream(lpms_sensor *sensor);
    void take_events(lpms_sensor *sensor);
    void attach(lpms_sensor *sensor);
    void detach();
    // These need turn_.
    void run_tasks();
    bool job_runs(int32_t wait_ms);
    void conclude(const char *error);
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
    // Held while a command runs, and taken before mutex_. Guards the next two members.
    std::mutex turn_;
    std::unique_ptr<Job> job_;
    Task current_{};
    // Changed only with both mutexes held.
    lpms_sensor *sensor_ = nullptr;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::thread thread_;
    State state_;
    std::deque<ImuData> queue_;
    std::deque<Task> tasks_;
    LpmsCallback callback_ = nullptr;
    int frames_ = 0;
    bool restart_count_ = false;
    bool stopping_ = false;
    bool finished_ = false;
};

} // namespace openmat
