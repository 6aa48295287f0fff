#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "parameters.h"
#include "worker.h"

namespace openmat {

// The host's copy of the settings. Each is read only when first asked for, because reading one
// interrupts the stream.
class Settings {
public:
    explicit Settings(std::shared_ptr<Worker> worker) : worker_(std::move(worker)) {}

    // A PRM_ number's value; empty if it is not known.
    Values get(int parameter);
    // Queues the change. get() gives `values` until the sensor has taken or refused them.
    void set(int parameter, Values values);
    // A number that changes by itself, such as "battery_level"; 0 if it is not known.
    double measure(const std::string &name);
    // A text that never changes; empty if it is not known.
    std::string text(const std::string &name);

private:
    using Clock = std::chrono::steady_clock;

    struct Reading {
        std::optional<lpms_value> value;
        unsigned revision;
        Clock::time_point time;
    };

    std::optional<lpms_value> read(const std::string &name, Clock::duration lifetime);

    const std::shared_ptr<Worker> worker_;
    std::mutex mutex_;
    std::map<std::string, Reading> readings_;
    // Each is owned by its command, and ends with it.
    std::map<int, std::weak_ptr<const Values>> wishes_;
};

} // namespace openmat
