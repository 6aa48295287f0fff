#include "worker.h"

#include <chrono>
#include <climits>
#include <cmath>
#include <exception>
#include <utility>

namespace openmat {
namespace {

constexpr std::size_t queue_capacity = 64;
// How long a command or stop() may go unnoticed on a silent link.
constexpr int32_t slice_ms = 20;
constexpr std::chrono::seconds retry_pause{1};
// Longer waits would overflow the clock's arithmetic.
constexpr double longest_wait_seconds = 1e8;

bool is_final(int32_t error) {
    return error == LPMS_ERROR_INVALID_ARGUMENT || error == LPMS_ERROR_INVALID_ADDRESS ||
           error == LPMS_ERROR_UNSUPPORTED || error == LPMS_ERROR_BAD_FILE ||
           error == LPMS_ERROR_END_OF_DATA;
}

bool is_interrupted(lpms_sensor *sensor) {
    int32_t state = LPMS_STATE_CLOSED;
    lpms_sensor_state(sensor, &state);
    return state == LPMS_STATE_RECONNECTING;
}

} // namespace

Worker::Worker(std::string device_id, std::vector<std::string> addresses, bool verbose)
    : id(std::move(device_id)), console("LpSensor " + id, verbose),
      addresses_(std::move(addresses)) {}

void Worker::start() {
    update([&] { thread_ = std::thread([self = shared_from_this()] { self->run(); }); });
}

void Worker::stop() {
    std::thread thread;
    update([&] {
        stopping_ = true;
        queue_.clear();
        thread.swap(thread_);
    });
    if (thread.get_id() == std::this_thread::get_id())
        thread.detach();
    if (thread.joinable())
        thread.join();
}

Worker::Ticket Worker::post(std::string name, Command command) {
    const auto starter = [command = std::move(command)](lpms_sensor *sensor, lpms_operation **) {
        return command(sensor);
    };
    return post(std::move(name), starter, OnStop::finish);
}

Worker::Ticket Worker::post(std::string name, Starter starter, OnStop on_stop) {
    return post_job(std::move(name), [=](lpms_sensor *sensor, std::unique_ptr<Job> &job) {
        lpms_operation *operation = nullptr;
        const int32_t result = starter(sensor, &operation);
        if (operation)
            job = std::make_unique<OperationJob>(operation, on_stop);
        return result;
    });
}

Worker::Ticket Worker::post_job(std::string name, JobStarter starter) {
    const auto progress = std::make_shared<Progress>();
    update([&] {
        if (finished_)
            progress->phase = Progress::failed;
        else
            tasks_.push_back({std::move(name), std::move(starter), progress});
    });
    return progress;
}

void Worker::flush() {
    const std::lock_guard turn(turn_);
    if (sensor_)
        run_tasks();
}

std::optional<int32_t> Worker::ask(const Command &command) {
    const std::lock_guard turn(turn_);
    if (!sensor_ || job_runs(0) || is_interrupted(sensor_))
        return std::nullopt;
    return command(sensor_);
}

void Worker::set_paused(bool paused) {
    bool changed = false;
    update([&] { changed = std::exchange(state_.paused, paused) != paused; });
    if (!changed)
        return;
    post(paused ? "pause" : "run", [this](lpms_sensor *sensor) {
        return state().paused ? lpms_sensor_pause(sensor) : lpms_sensor_resume(sensor);
    });
}

void Worker::set_callback(LpmsCallback callback) {
    update([&] { callback_ = callback; });
}

void Worker::override_id(std::optional<int> bus_id) {
    update([&] { state_.id_override = bus_id; });
}

void Worker::restart_count() {
    update([&] { frames_ = 0; });
}

void Worker::restart_count_with_clock() {
    update([&] { restart_count_ = true; });
}

std::optional<lpms_info> Worker::info() {
    const std::lock_guard lock(mutex_);
    lpms_info info;
    if (state_.info && sensor_ && lpms_sensor_info(sensor_, &info) == LPMS_OK)
        return info;
    return state_.info;
}

lpms_sensor *Worker::await_handle() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] {
        return sensor_ || stopping_ || state_.connection != SENSOR_CONNECTION_CONNECTING;
    });
    return stopping_ ? nullptr : sensor_;
}

Worker::State Worker::state() {
    const std::lock_guard lock(mutex_);
    State state = state_;
    // Programs read only while connected, and would miss the end of a replay.
    if (finished_ && !queue_.empty())
        state.connection = SENSOR_CONNECTION_CONNECTED;
    return state;
}

int Worker::queued() {
    const std::lock_guard lock(mutex_);
    return static_cast<int>(queue_.size());
}

ImuData Worker::take_or_repeat() {
    const std::lock_guard lock(mutex_);
    return queue_.empty() ? state_.newest : pop();
}

bool Worker::take(ImuData &data, double seconds) {
    const bool limited = seconds > 0 && seconds < longest_wait_seconds;
    const std::chrono::duration<double> timeout(limited ? seconds : longest_wait_seconds);
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, timeout, [&] { return !queue_.empty() || finished_ || stopping_; });
    if (queue_.empty())
        return false;
    data = pop();
    return true;
}

ImuData Worker::pop() {
    const ImuData data = queue_.front();
    queue_.pop_front();
    changed_.notify_all();
    return data;
}

bool Worker::stopping() {
    const std::lock_guard lock(mutex_);
    return stopping_;
}

void Worker::run() {
    for (std::size_t failures = 0;;) {
        lpms_sensor *sensor = nullptr;
        int32_t result = connect(addresses_[failures % addresses_.size()], &sensor);
        const bool connected = result == LPMS_OK;
        if (connected) {
            if (!stopping())
                attach(sensor);
            result = stream(sensor);
        } else {
            ++failures;
        }
        if (result != LPMS_OK && result != LPMS_ERROR_END_OF_DATA)
            console.report(lpms_last_error());
        detach();
        if (sensor)
            lpms_sensor_close(sensor);

        std::unique_lock lock(mutex_);
        state_.connection = connected ? SENSOR_CONNECTION_INTERRUPTED : SENSOR_CONNECTION_FAILED;
        changed_.notify_all();
        if (connected || is_final(result) ||
            changed_.wait_for(lock, retry_pause, [&] { return stopping_; })) {
            finished_ = true;
            for (const Task &task : std::exchange(tasks_, {})) {
                console.report(task.name + ": not carried out, as the sensor is not connected");
                task.progress->phase = Progress::failed;
            }
            changed_.notify_all();
            return;
        }
        state_.connection = SENSOR_CONNECTION_CONNECTING;
    }
}

// Like stream(), it gives LPMS_OK when stopped.
int32_t Worker::connect(const std::string &address, lpms_sensor **sensor) {
    int32_t result = lpms_sensor_start(address.c_str(), LPMS_DEFAULT_OPEN_TIMEOUT_MS, sensor);
    for (int32_t connected = 0; result == LPMS_OK && !connected && !stopping();) {
        result = lpms_sensor_wait_connected(*sensor, slice_ms, &connected);
    }
    return result;
}

int32_t Worker::stream(lpms_sensor *sensor) {
    while (!stopping()) {
        take_events(sensor);
        flush();
        const bool paused = state().paused;
        lpms_sample sample;
        uint32_t count = 0;
        int32_t result = paused ? LPMS_OK : lpms_sensor_read(sensor, &sample, 1, slice_ms, &count);
        // Asked each time, because the data may settle a sign after the stream has begun.
        lpms_info info;
        if (result == LPMS_OK)
            result = lpms_sensor_info(sensor, &info);
        if (result != LPMS_OK)
            return result;
        const bool interrupted = !count && is_interrupted(sensor);
        if (count)
            publish(sample, info);
        if (interrupted)
            update([&] { state_.connection = SENSOR_CONNECTION_INTERRUPTED; });
        if (paused) {
            std::unique_lock lock(mutex_);
            state_.info = info;
            if (!interrupted)
                state_.connection = SENSOR_CONNECTION_CONNECTED;
            changed_.wait_for(lock, std::chrono::milliseconds(slice_ms),
                              [&] { return stopping_ || !state_.paused; });
        }
    }
    return LPMS_OK;
}

void Worker::take_events(lpms_sensor *sensor) {
    lpms_event event;
    for (uint32_t count; lpms_sensor_next_event(sensor, 0, &event, &count) == LPMS_OK && count;) {
        if (event.kind == LPMS_EVENT_DISCONNECTED || event.kind == LPMS_EVENT_DIFFERENT_SENSOR)
            console.report(std::string(lpms_event_name(event.kind)) + ": " + event.message);
        if (event.kind == LPMS_EVENT_RECONNECTED || event.kind == LPMS_EVENT_REBOOTED)
            update([&] { ++state_.revision; });
    }
}

void Worker::attach(lpms_sensor *sensor) {
    const std::lock_guard turn(turn_);
    update([&] {
        sensor_ = sensor;
        ++state_.revision;
    });
}

void Worker::detach() {
    const std::lock_guard turn(turn_);
    for (;; job_runs(slice_ms)) {
        if (sensor_ && stopping())
            run_tasks();
        const std::lock_guard lock(mutex_);
        if (job_)
            job_->wind_up(!tasks_.empty());
        if (!job_) {
            sensor_ = nullptr;
            return;
        }
    }
}

void Worker::run_tasks() {
    while (!job_runs(0) && !is_interrupted(sensor_)) {
        {
            const std::lock_guard lock(mutex_);
            if (tasks_.empty())
                return;
            current_ = std::move(tasks_.front());
            tasks_.pop_front();
        }
        try {
            if (current_.starter(sensor_, job_) != LPMS_OK)
                conclude(lpms_last_error());
            else if (!job_)
                conclude(nullptr);
        } catch (const std::exception &error) {
            conclude(error.what());
        }
    }
}

bool Worker::job_runs(int32_t wait_ms) {
    if (!job_)
        return false;
    int32_t done = 0;
    const int32_t result = job_->wait(wait_ms, &done);
    current_.progress->percent = static_cast<int>(100 * job_->fraction());
    if (result == LPMS_OK && !done)
        return true;
    conclude(result == LPMS_OK ? nullptr : lpms_last_error());
    job_.reset();
    return false;
}

void Worker::conclude(const char *error) {
    if (error)
        console.report(current_.name + ": " + error);
    update([&] { ++state_.revision; });
    current_.progress->phase = error ? Progress::failed : Progress::done;
    current_ = {};
}

void Worker::publish(const lpms_sample &sample, const lpms_info &info) {
    ImuData data = to_vendor(sample, info);
    std::unique_lock lock(mutex_);
    // Only an unpaced replay has no arrival time, and that goes as fast as it is read.
    if (std::isnan(sample.arrival_time)) {
        changed_.wait(lock,
                      [&] { return stopping_ || callback_ || queue_.size() < queue_capacity; });
    }
    if (stopping_)
        return;

    const ImuData &previous = state_.newest;
    data.openMatId = state_.id_override.value_or(data.openMatId);
    if (data.timeStamp < previous.timeStamp) {
        if (std::exchange(restart_count_, false))
            frames_ = 0;
    } else if (previous.frameCount > 0) {
        state_.interval_ms = static_cast<float>((data.timeStamp - previous.timeStamp) * 1000);
    }
    data.frameCount = frames_ = frames_ % INT_MAX + 1;
    state_.newest = data;
    state_.info = info;
    // Not before the first sample, because programs read as soon as they see this.
    state_.connection = SENSOR_CONNECTION_CONNECTED;
    if (queue_.size() == queue_capacity)
        queue_.pop_front();
    queue_.push_back(data);
    changed_.notify_all();

    const LpmsCallback callback = callback_;
    lock.unlock();
    if (callback)
        callback(data, id.c_str());
}

} // namespace openmat
