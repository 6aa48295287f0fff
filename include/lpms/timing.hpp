// The true rate, jitter, gaps and drift of a sensor or a recording.

#ifndef LPMS_TIMING_HPP
#define LPMS_TIMING_HPP

#include <chrono>
#include <cstdint>
#include <sstream>
#include <string>
#include <vector>

#include "error.hpp"
#include "owner.hpp"
#include "timeout.hpp"

namespace lpms {

/// A run of lost samples.
struct Gap {
    double time = 0;        ///< The `time` of the last sample before it, in s.
    double duration = 0;    ///< Seconds from that sample to the next.
    std::uint32_t lost = 0; ///< How many are missing.
};

/// The timing of one sensor. What the samples cannot tell is NaN: a CSV file has no host times.
struct Timing {
    std::uint32_t sensor_id = 0; ///< The bus id.
    std::uint64_t samples = 0;   ///< How many there were.
    std::uint64_t lost = 0;      ///< How many are missing between them.
    double duration = 0;         ///< Seconds on the sensor's clock that they span.
    double rate = 0;             ///< Hz at which the sensor made samples, lost ones included.
    double jitter = 0;           ///< The standard deviation of the steps of `time`, in s.
    double arrival_jitter = 0;   ///< The standard deviation of the link's delay, in s.
    double longest_delay = 0;    ///< The longest beyond the link's fixed delay, in s.
    double drift = 0;            ///< Ppm by which its clock runs faster than the host's. Needs 5 s.
    std::uint64_t restarts = 0;  ///< How often its clock restarted.
    std::uint64_t gap_count = 0; ///< How many runs of lost samples there were.
    std::vector<Gap> gaps;       ///< The first 1000 of them.
    std::vector<std::string> advice; ///< What could be done better.
};

namespace detail {

inline Timing timing_at(const lpms_timing_list *list, std::uint32_t index) {
    const auto raw = get<lpms_timing>(lpms_timing_list_get, list, index);
    Timing timing;
    timing.sensor_id = raw.sensor_id;
    timing.samples = static_cast<std::uint64_t>(raw.samples);
    timing.lost = static_cast<std::uint64_t>(raw.lost);
    timing.duration = raw.duration;
    timing.rate = raw.rate;
    timing.jitter = raw.jitter;
    timing.arrival_jitter = raw.arrival_jitter;
    timing.longest_delay = raw.longest_delay;
    timing.drift = raw.drift;
    timing.restarts = static_cast<std::uint64_t>(raw.restarts);
    timing.gap_count = static_cast<std::uint64_t>(raw.gap_count);
    for (std::uint32_t gap_index = 0; gap_index < raw.gaps_listed; ++gap_index) {
        const auto gap = get<lpms_gap>(lpms_timing_list_gap, list, index, gap_index);
        timing.gaps.push_back({gap.time, gap.duration, gap.lost});
    }
    std::istringstream advice(raw.advice);
    for (std::string line; std::getline(advice, line);) {
        timing.advice.push_back(line);
    }
    return timing;
}

} // namespace detail

/// The timing of each sensor at `source`, by ascending bus id. `source` is the path of a recording,
/// or an address, which is opened and listened to for `duration`.
inline std::vector<Timing> measure_timing(const std::string &source,
                                          Timeout duration = std::chrono::seconds(10)) {
    const detail::Owner<lpms_timing_list, lpms_timing_list_free> list(
        detail::get<lpms_timing_list *>(lpms_measure_timing, detail::c_text(source, "a source"),
                                        duration.native()));
    const auto count = detail::get<std::uint32_t>(lpms_timing_list_count, list.get());
    std::vector<Timing> all;
    for (std::uint32_t index = 0; index < count; ++index) {
        all.push_back(detail::timing_at(list.get(), index));
    }
    return all;
}

} // namespace lpms

#endif
