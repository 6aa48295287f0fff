// What the manager does with all its sensors at once.

#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <vector>

#include "console.h"
#include "lpms.h"
#include "worker.h"

namespace openmat {

using Workers = std::vector<std::shared_ptr<Worker>>;

// Gives the clocks a common origin, which takes 3 s.
void sync_clocks(const Workers &workers, Console &console);

// The manager's one recording.
class Recording {
public:
    explicit Recording(Console &console) : console_(console) {}
    ~Recording() { stop(); }

    bool start(const Workers &workers, const std::filesystem::path &path);
    void stop();
    // False too once writing has failed.
    bool is_active();

private:
    // These need mutex_.
    void begin(lpms_group *group, const std::filesystem::path &path);
    void end();
    bool runs();

    Console &console_;
    std::mutex mutex_;
    lpms_recorder *recorder_ = nullptr;
};

} // namespace openmat
