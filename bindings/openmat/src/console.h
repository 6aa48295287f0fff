#pragma once

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <mutex>
#include <set>
#include <string>

namespace openmat {

// The vendor's interface has no errors, so standard error is the one place to give a cause.
class Console {
public:
    Console(std::string prefix, bool verbose) : prefix_(std::move(prefix)), verbose_(verbose) {}

    bool verbose() const { return verbose_; }
    void set_verbose(bool verbose) { verbose_ = verbose; }

    // Writes each message once, because both programs and the worker retry in loops.
    void report(const std::string &message) {
        const std::lock_guard lock(mutex_);
        if (!verbose_)
            return;
        if (reported_.size() == most_remembered)
            reported_.clear();
        if (reported_.insert(message).second)
            announce(message);
    }

    // For what the user must learn even from a program that asked for silence.
    void announce(const std::string &message) const {
        std::string line = prefix_ + ": " + message;
        std::replace_if(
            line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
        std::fprintf(stderr, "%s\n", line.c_str());
    }

    // Every call that the library cannot carry out ends here. Gives `result` back.
    template <typename Result = bool>
    Result unavailable(const std::string &call, Result result = {}) {
        report(call + " is unavailable and has no effect");
        return result;
    }

private:
    static constexpr std::size_t most_remembered = 256;

    const std::string prefix_;
    std::atomic<bool> verbose_;
    std::mutex mutex_;
    std::set<std::string> reported_;
};

} // namespace openmat
