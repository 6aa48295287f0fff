#include "files.h"

#include <cstdlib>
#include <ctime>
#include <random>
#include <stdexcept>

namespace openmat {
namespace {

namespace fs = std::filesystem;

template <typename Character>
fs::path path_or_empty(const Character *text) {
    return text ? fs::path(text) : fs::path();
}

fs::path user_folder() {
#ifdef _WIN32
    return path_or_empty(_wgetenv(L"LOCALAPPDATA"));
#else
    const fs::path chosen = path_or_empty(std::getenv("XDG_DATA_HOME"));
    return chosen.is_absolute() ? chosen : path_or_empty(std::getenv("HOME")) / ".local/share";
#endif
}

// The time in UTC, and a number that keeps several sensors and programs apart.
std::string unique_name() {
    const std::time_t now = std::time(nullptr);
    std::tm utc{};
#ifdef _WIN32
    gmtime_s(&utc, &now);
#else
    gmtime_r(&now, &utc);
#endif
    char time[32] = "";
    std::strftime(time, sizeof time, "%Y%m%dT%H%M%SZ-", &utc);
    return time + std::to_string(std::random_device()());
}

} // namespace

fs::path absolute_path(const char *path) {
    std::error_code gives_empty_path;
    return fs::absolute(path_or_empty(path), gives_empty_path);
}

int32_t with_backup(Console &console, const std::function<int32_t(const char *)> &call) {
    const fs::path folder = user_folder() / "lpms" / "backups";
    if (!folder.is_absolute())
        throw std::runtime_error("no folder for the backup: set HOME, or LOCALAPPDATA on Windows");
    fs::create_directories(folder);
    const fs::path backup = folder / (unique_name() + ".toml");
    const int32_t result = call(backup.u8string().c_str());
    if (std::error_code unreadable; fs::exists(backup, unreadable))
        console.announce("the sensor's settings and calibration are in " + backup.u8string());
    return result;
}

int32_t write_as(const char *extension, const fs::path &path,
                 const std::function<int32_t(const char *)> &write) {
    const fs::path target = fs::weakly_canonical(path);
    if (path.empty() || (fs::exists(target) && !fs::is_regular_file(target)))
        throw std::runtime_error('"' + path.u8string() + "\" is not a file");
    if (target.extension() == extension)
        return write(target.u8string().c_str());
    const fs::path draft = target.parent_path() / (unique_name() + extension);
    const int32_t result = write(draft.u8string().c_str());
    if (result == LPMS_OK)
        fs::rename(draft, target);
    return result;
}

int32_t save_calibration(lpms_sensor *sensor, const fs::path &path) {
    return write_as(".xml", path,
                    [&](const char *name) { return lpms_sensor_backup(sensor, name, 1); });
}

} // namespace openmat
