#pragma once

#include <filesystem>
#include <functional>

#include "console.h"
#include "lpms.h"

namespace openmat {

// A program's path, fixed now, since the working directory may change before it is used.
std::filesystem::path absolute_path(const char *path);

// Runs a destructive lpms call with a new file's path for its backup, and announces that file.
// Throws instead if there is no folder for it.
int32_t with_backup(Console &console, const std::function<int32_t(const char *)> &call);

// Writes the vendor's XML, whatever `path` ends in. An earlier file stays until that has worked.
int32_t save_calibration(lpms_sensor *sensor, const std::filesystem::path &path);

// lpms chooses a format by the name, so `write` gets one that ends in `extension`. The file then
// takes the place of `path`, even while it is still open.
int32_t write_as(const char *extension, const std::filesystem::path &path,
                 const std::function<int32_t(const char *)> &write);

} // namespace openmat
