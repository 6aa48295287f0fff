// Working with recordings: what they hold, whether they can be trusted, resampling and saving.

#ifndef LPMS_ANALYSIS_HPP
#define LPMS_ANALYSIS_HPP

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "dbc.hpp"
#include "files.hpp"
#include "group.hpp"

namespace lpms {
namespace detail {

inline SampleArray array_of(const std::vector<Sample> &samples) {
    return SampleArray(get<lpms_sample_array *>(lpms_sample_array_new, samples.data(),
                                                at_most_u32(samples.size())));
}

inline std::vector<Moment> resample(const std::vector<Sample> &samples, double rate,
                                    const std::vector<double> &times) {
    std::uint32_t width = 0;
    const SampleArray moments(get<lpms_sample_array *>(lpms_resample, array_of(samples).get(), rate,
                                                       times.data(), at_most_u32(times.size()),
                                                       &width));
    return to_moments(samples_of(moments), width);
}

} // namespace detail

/// A recording's sensors, settings, duration, losses, events, markers and metadata, as JSON.
inline std::string describe(const std::filesystem::path &path) {
    return detail::take(detail::get<lpms_text *>(lpms_describe, detail::utf8(path).c_str()));
}

/// Whether a recording, or each in a folder, can be trusted, as JSON. `report` names an HTML page
/// to write too.
inline std::string check(const std::filesystem::path &path,
                         const std::filesystem::path &report = {}) {
    return detail::take(detail::get<lpms_text *>(lpms_check, detail::utf8(path).c_str(),
                                                 detail::utf8(report).c_str()));
}

/// The noise figures of each sensor of a recording at rest, as JSON.
inline std::string measure_noise(const std::filesystem::path &path) {
    return detail::take(detail::get<lpms_text *>(lpms_measure_noise, detail::utf8(path).c_str()));
}

/// Does for loaded samples what Group::read() does live, with a filter against aliasing.
inline std::vector<Moment> resample(const std::vector<Sample> &samples, double rate) {
    return detail::resample(samples, rate, {});
}

/// The same at given times, on the clock of `host_time`, or of `time` if there is no other.
inline std::vector<Moment> resample(const std::vector<Sample> &samples,
                                    const std::vector<double> &times) {
    return detail::resample(samples, 0, times);
}

/// Writes samples as convert() would, and gives their number. With a `path` such as
/// "cut.mcap?like=trial.mcap", the names, frames, markers and metadata come from that recording.
inline std::uint64_t save(const std::vector<Sample> &samples, const std::filesystem::path &path,
                          Overwrite overwrite = Overwrite::no) {
    return static_cast<std::uint64_t>(
        detail::get<double>(lpms_save, detail::array_of(samples).get(), detail::utf8(path).c_str(),
                            overwrite == Overwrite::yes));
}

} // namespace lpms

#endif
