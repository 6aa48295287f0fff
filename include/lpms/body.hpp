// Joint angles and motion capture.

#ifndef LPMS_BODY_HPP
#define LPMS_BODY_HPP

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "dbc.hpp"
#include "fusion.hpp"
#include "group.hpp"

namespace lpms {

/// A joint at one sample; lpms.h gives each member's unit and frame.
using JointEstimate = lpms_joint_estimate;

/// What one sensor measured, in the units of Filter::update(). `mag` may be left out.
struct JointInput {
    Vector gyr, acc;
    std::optional<Vector> mag = std::nullopt;
};

/// The same for many samples. `mag` may be empty.
struct JointInputs {
    Rows gyr, acc, mag = {};
};

/// The rotation between two sensors on neighbouring segments. It can be moved but not copied.
class Joint {
public:
    Joint() : handle_(detail::get<lpms_joint *>(lpms_joint_new)) {}

    /// Takes what both sensors measured at `time` in s.
    JointEstimate update(double time, const JointInput &first, const JointInput &second) {
        return detail::get<JointEstimate>(
            lpms_joint_update, detail::held(handle_, "joint"), time, first.gyr.data(),
            first.acc.data(), second.gyr.data(), second.acc.data(),
            first.mag ? first.mag->data() : nullptr, second.mag ? second.mag->data() : nullptr);
    }

private:
    detail::Owner<lpms_joint, lpms_joint_free> handle_;
};

namespace detail {

inline std::vector<JointEstimate> fuse_joint(const JointInputs &first, const JointInputs &second,
                                             const double *time, double rate, Offline offline) {
    const std::uint32_t count = row_count(first.gyr);
    for (const JointInputs *sensor : {&first, &second}) {
        require_rows("gyr", sensor->gyr.size(), count);
        require_rows("acc", sensor->acc.size(), count);
        require_rows("mag", sensor->mag.size(), sensor->mag.empty() ? 0 : count);
    }
    std::vector<JointEstimate> estimates(count);
    check(lpms_fuse_joint(
        doubles(first.gyr), doubles(first.acc), doubles(second.gyr), doubles(second.acc),
        doubles(first.mag), doubles(second.mag), time, count, rate, offline == Offline::yes,
        reinterpret_cast<double *>(estimates.data()), sizeof(JointEstimate) / sizeof(double)));
    return estimates;
}

} // namespace detail

/// Runs a Joint over rows that both sensors measured at the same times, evenly at `rate` Hz.
inline std::vector<JointEstimate> fuse_joint(const JointInputs &first, const JointInputs &second,
                                             double rate, Offline offline = Offline::no) {
    return detail::fuse_joint(first, second, nullptr, rate, offline);
}

/// The same with each row's `time` in s.
inline std::vector<JointEstimate> fuse_joint(const JointInputs &first, const JointInputs &second,
                                             const std::vector<double> &time,
                                             Offline offline = Offline::no) {
    detail::require_rows("time", time.size(), first.gyr.size());
    return detail::fuse_joint(first, second, time.data(), 1, offline);
}

/// The poses of a body. It can be moved but not copied, and closes when destroyed.
///
/// `options` are as for lpms_mocap_load(), such as "height=1.8&left_shank=3".
class Mocap {
public:
    /// The numbers that columns() names.
    using Pose = std::vector<double>;

    /// Of a recording in which the person stands still for 2 s, and then takes a few steps.
    explicit Mocap(const std::filesystem::path &path, const std::string &options = "")
        : handle_(detail::get<lpms_mocap *>(lpms_mocap_load, detail::utf8(path).c_str(),
                                            detail::c_text(options, "the options"))) {}

    /// Live. Follow the instruction in report() until poses come.
    explicit Mocap(Group &group, const std::string &options = "")
        : handle_(detail::get<lpms_mocap *>(lpms_mocap_start, group.native_handle(),
                                            detail::c_text(options, "the options"))) {}

    /// Such as "time", "left_shank_position_x" in m and "left_knee_flexion" in rad.
    static std::vector<std::string> columns() {
        std::istringstream lines(detail::take(detail::get<lpms_text *>(lpms_mocap_columns)));
        std::vector<std::string> titles;
        for (std::string title; std::getline(lines, title);) {
            titles.push_back(title);
        }
        return titles;
    }

    /// The place in a Pose of the column with this title.
    static std::size_t column(const std::string &title) {
        const auto titles = columns();
        const auto found = std::find(titles.begin(), titles.end(), title);
        if (found == titles.end()) {
            throw Error(ErrorCode::not_found, "a pose has no column `" + title + "`");
        }
        return static_cast<std::size_t>(found - titles.begin());
    }

    /// Waits for up to `count` poses. Once a recording's have all been read, it throws
    /// ErrorCode::end_of_data.
    std::vector<Pose> read(std::uint32_t count, Timeout timeout = forever) {
        static const auto width = static_cast<std::uint32_t>(columns().size());
        std::vector<double> rows(std::size_t{count} * width);
        std::vector<Pose> poses(detail::get<std::uint32_t>(lpms_mocap_read, held(), rows.data(),
                                                           width, count, timeout.native()));
        for (std::size_t index = 0; index < poses.size(); ++index) {
            poses[index].assign(rows.data() + index * width, rows.data() + (index + 1) * width);
        }
        return poses;
    }

    /// The stage, the instruction, the calibration's verdict and the strides, as JSON.
    std::string report() const {
        return detail::take(detail::get<lpms_text *>(lpms_mocap_report, held()));
    }

    /// Writes ".bvh", ".sto" or ".csv": a whole recording, or live poses until close().
    void save(const std::filesystem::path &path, Overwrite overwrite = Overwrite::no) {
        detail::check(
            lpms_mocap_save(held(), detail::utf8(path).c_str(), overwrite == Overwrite::yes));
    }

    /// Sends each live pose to "lsl:", "lsl:NAME" or "osc:HOST:PORT", until close().
    void publish(const std::string &url) {
        detail::check(lpms_mocap_publish(held(), detail::c_text(url, "a URL")));
    }

    /// Completes the files, and throws if one could not be written. The sensors stream on.
    void close() { detail::check(lpms_mocap_close(held())); }

private:
    lpms_mocap *held() const { return detail::held(handle_, "motion capture"); }

    detail::Owner<lpms_mocap, lpms_mocap_close> handle_;
};

} // namespace lpms

#endif
