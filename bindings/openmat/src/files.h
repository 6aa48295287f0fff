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

} // namespace openmat
