// The orientation filter on the host.

#ifndef LPMS_FUSION_HPP
#define LPMS_FUSION_HPP

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "error.hpp"
#include "files.hpp"
#include "fusion_options.hpp"
#include "owner.hpp"
#include "recorder.hpp"
#include "rows.hpp"
#include "settings.hpp"

namespace lpms {

/// The filter's result for one sample; lpms.h gives each member's unit and frame.
using Estimate = lpms_estimate;

/// One sentence on the likely cause of an estimate's `warning`; empty if it has none.
inline std::string fusion_warning(const Estimate &estimate) {
    return lpms_fusion_warning(static_cast<std::int32_t>(estimate.warning));
}

/// Whether each estimate also uses the samples after it, which makes it better.
enum class Offline : bool { no, yes };

/// An orientation filter for one sensor. It can be moved but not copied.
class Filter {
public:
    explicit Filter(const fusion::Options &options = {})
        : handle_(detail::get<lpms_filter *>(lpms_filter_new, detail::to_text(options).c_str())) {}

    /// Takes one sample: `time` in s, `gyr` in rad/s, `acc` in m/s^2 and `mag` in any unit, all
    /// calibrated and in the sensor's frame. An input with a NaN counts as missing.
    Estimate update(double time, const Vector &gyr, const Vector &acc,
                    const std::optional<Vector> &mag = std::nullopt) {
        return detail::get<Estimate>(lpms_filter_update, checked_handle(), time, gyr.data(),
                                     acc.data(), mag ? mag->data() : nullptr);
    }

    /// Makes a part of the present orientation the zero of `quat`, in place of any earlier offset.
    void set_offset(Offset offset) {
        detail::check(lpms_filter_set_offset(checked_handle(), static_cast<std::int32_t>(offset)));
    }

    /// Removes the offset.
    void clear_offset() { detail::check(lpms_filter_clear_offset(checked_handle())); }

    /// The handle, for calls into lpms.h. The Filter still owns it. Null once moved from.
    lpms_filter *native_handle() const noexcept { return handle_.get(); }

private:
    lpms_filter *checked_handle() const { return detail::held(handle_, "filter"); }

    detail::Owner<lpms_filter, lpms_filter_free> handle_;
};

namespace detail {

inline std::vector<Estimate> fuse_rows(const Rows &gyr, const Rows &acc, const Rows &mag,
                                       const double *time, double rate,
                                       const fusion::Options &options, Offline offline) {
    require_rows("acc", acc.size(), gyr.size());
    if (!mag.empty()) {
        require_rows("mag", mag.size(), gyr.size());
    }
    const std::uint32_t count = row_count(gyr);
    std::vector<Estimate> estimates(count);
    check(lpms_fuse(doubles(gyr), doubles(acc), doubles(mag), time, count, rate,
                    to_text(options).c_str(), offline == Offline::yes,
                    reinterpret_cast<double *>(estimates.data()),
                    sizeof(Estimate) / sizeof(double)));
    return estimates;
}

} // namespace detail

/// Runs a filter over rows measured evenly at `rate` Hz. Units are those of Filter::update(), and
/// `mag` may be empty.
inline std::vector<Estimate> fuse(const Rows &gyr, const Rows &acc, const Rows &mag, double rate,
                                  const fusion::Options &options = {},
                                  Offline offline = Offline::no) {
    return detail::fuse_rows(gyr, acc, mag, nullptr, rate, options, offline);
}

/// The same with each row's `time` in s.
inline std::vector<Estimate> fuse(const Rows &gyr, const Rows &acc, const Rows &mag,
                                  const std::vector<double> &time,
                                  const fusion::Options &options = {},
                                  Offline offline = Offline::no) {
    detail::require_rows("time", time.size(), gyr.size());
    // Without rows the pointer may be null, and C then wants a valid rate.
    const double unused_rate = 1;
    return detail::fuse_rows(gyr, acc, mag, time.data(), unused_rate, options, offline);
}

/// Like convert(), but replaces `quat`, `euler` and `lin_acc` with a filter's, for each sensor by
/// itself. Returns the number of samples.
inline std::uint64_t fuse_file(const std::filesystem::path &source,
                               const std::filesystem::path &target,
                               const fusion::Options &options = {}, Offline offline = Offline::no,
                               Overwrite overwrite = Overwrite::no) {
    return static_cast<std::uint64_t>(detail::get<double>(
        lpms_fuse_file, detail::utf8(source).c_str(), detail::utf8(target).c_str(),
        detail::to_text(options).c_str(), offline == Offline::yes, overwrite == Overwrite::yes));
}

} // namespace lpms

#endif
