// Settings and commands. Takes a scratch folder, and needs XDG_DATA_HOME set to "data" inside it.

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <iterator>
#include <vector>

#include "harness.h"

namespace {

namespace fs = std::filesystem;

fs::path scratch;

int get(LpmsSensorI *sensor, int parameter) {
    int value = -1;
    sensor->getConfigurationPrm(parameter, &value);
    return value;
}

// Loading a file waits for the commands before it, even if it then fails.
void settle(LpmsSensorI *sensor) {
    CHECK(!sensor->loadCalibrationData((scratch / "absent").c_str()));
}

std::string contents(const fs::path &path) {
    std::ifstream file(path);
    return {std::istreambuf_iterator<char>(file), {}};
}

std::vector<fs::path> backups() {
    std::error_code none_yet;
    return {fs::directory_iterator(scratch / "data/lpms/backups", none_yet), {}};
}

// What a factory reset found on the sensor, in lpms's own words.
std::string reset_and_read_backup(LpmsSensorI *sensor) {
    const auto earlier = backups();
    sensor->resetToFactorySettings();
    for (const fs::path &path : backups()) {
        if (std::find(earlier.begin(), earlier.end(), path) == earlier.end())
            return contents(path);
    }
    return "";
}

template <typename Condition>
ImuData sample_where(LpmsSensorI *sensor, Condition condition) {
    ImuData data;
    wait_until([&] { return sensor->getNextData(data) && condition(data); });
    return data;
}

struct Case {
    int parameter, given, read_back;
    const char *in_backup;
};

void parameters(const char *address, const std::vector<Case> &cases) {
    LpmsSensorI *sensor = connected(address);
    for (const Case &row : cases)
        CHECK(sensor->setConfigurationPrm(row.parameter, row.given));
    settle(sensor);
    for (const Case &row : cases)
        check(get(sensor, row.parameter) == row.read_back, row.in_backup, __LINE__);
    const std::string backup = reset_and_read_backup(sensor);
    for (const Case &row : cases)
        check(backup.find(row.in_backup) != std::string::npos, row.in_backup, __LINE__);
    CHECK(get(sensor, PRM_ACC_RANGE) != SELECT_ACC_RANGE_16G);
    manager->removeSensor(sensor);
}

void parameters() {
    parameters(
        "sim:lpms-cu2",
        {
            {PRM_OPENMAT_ID, 9, 9, "\nid = 9"},
            {PRM_GYR_THRESHOLD_ENABLED, SELECT_IMU_GYR_THRESH_ENABLED, 1, "gyr_threshold = true"},
            {PRM_PARAMETER_SET, SELECT_IMU_FAST, 2, "mag_correction = \"strong\""},
            {PRM_FILTER_MODE, SELECT_FM_MADGWICK_GYRO_ACC, 3, "\"madgwick_gyr_acc\""},
            {PRM_GYR_RANGE, SELECT_GYR_RANGE_250DPS, 245, "gyr_range = 245"},
            {PRM_MAG_RANGE, SELECT_MAG_RANGE_12GAUSS, 12, "mag_range = 1200"},
            {PRM_ACC_RANGE, SELECT_ACC_RANGE_16G, 16, "acc_range = 16"},
            {PRM_SAMPLING_RATE, 300, 400, "\nrate = 400"},
            {PRM_CAN_BAUDRATE, SELECT_LPMS_CAN_BAUDRATE_250K, 250, "can_bitrate = 250"},
            {PRM_GYR_AUTOCALIBRATION, 0, 0, "gyr_autocalibration = false"},
            {PRM_SELECT_DATA, 0x21, 0x21, "[\"acc\", \"quat\"]"},
            {PRM_LOW_PASS, SELECT_LPMS_LP_005, 2, "low_pass = 0.05"},
            {PRM_CAN_HEARTBEAT, SELECT_LPMS_CAN_HEARTBEAT_005, 0, "can_heartbeat = 0.5"},
            {PRM_LIN_ACC_COMP_MODE, SELECT_LPMS_LIN_ACC_COMP_MODE_ULTRA, 4, "\"ultra\""},
            {PRM_CENTRI_COMP_MODE, 1, 1, "centripetal_compensation = true"},
            {PRM_CAN_CHANNEL_MODE, SELECT_CAN_CHANNEL_MODE_SEQUENTIAL, 1, "\"sequential\""},
            {PRM_CAN_POINT_MODE, SELECT_CAN_POINT_MODE_FIXED, 1, "can_bits = 16"},
            {PRM_CAN_START_ID, 0x123, 0x123, "can_start_id = 291"},
            {PRM_LPBUS_DATA_MODE, SELECT_LPMS_LPBUS_DATA_MODE_16, 1, "\nbits = 16"},
        });
    parameters("sim:lpms-cu",
               {
                   {PRM_FILTER_MODE, 4, 4, "\"dcm_gyr_acc_mag\""},
                   {PRM_MAG_RANGE, SELECT_MAG_RANGE_400UT, 400, "mag_range = 400"},
                   {PRM_SAMPLING_RATE, 30, 25, "\nrate = 25"},
                   {PRM_UART_BAUDRATE, SELECT_LPMS_UART_BAUDRATE_57600, 2, "uart_baud = 57600"},
                   {PRM_UART_FORMAT, SELECT_LPMS_UART_FORMAT_LPBUS, 0, "\"lpbus\""},
               });
    parameters("sim:lpms-cu3", {{PRM_SAMPLING_RATE, 500, 500, "\nrate = 500"}});
}

void requests() {
    LpmsSensorI *sensor = manager->addSensor(DEVICE_LPMS_U2, "sim:lpms-cu");
    CHECK(sensor->setConfigurationPrm(PRM_ACC_RANGE, 8) && get(sensor, PRM_ACC_RANGE) == 8);
    sample_where(sensor, [](const ImuData &) { return true; });
    CHECK(sensor->setConfigurationPrm(PRM_ACC_RANGE, 7));
    CHECK(sensor->setConfigurationPrm(PRM_SELF_TEST, 2));
    CHECK(sensor->setConfigurationPrm(PRM_MAG_GAIN, 1) && get(sensor, PRM_MAG_GAIN) == -1);
    int mapping[16] = {18, 17, 16}, read_back[16] = {};
    sensor->setConfigurationPrm(PRM_CAN_MAPPING, mapping);
    settle(sensor);
    CHECK(get(sensor, PRM_ACC_RANGE) == 8 && get(sensor, PRM_SELF_TEST) == SELECT_SELF_TEST_OFF);
    CHECK(sensor->getConfigurationPrm(PRM_CAN_MAPPING, read_back) &&
          std::equal(mapping, mapping + 16, read_back));
    sensor->setConfigurationPrm(PRM_SELF_TEST, SELECT_SELF_TEST_ON);
    settle(sensor);
    CHECK(get(sensor, PRM_SELF_TEST) == SELECT_SELF_TEST_ON);
    CHECK(sensor->getBatteryLevel() == 0);
    manager->removeSensor(sensor);
}

void actions() {
    LpmsSensorI *sensor = connected("sim:lpms-b2?motion=level&noise=0&uptime=1000");
    CHECK(sensor->getBatteryLevel() > 0 && sensor->getBatteryVoltage() > 3);
    static std::atomic<int> first_frame;
    sensor->setCallback([](ImuData data, const char *) {
        if (data.timeStamp < 1000 && !first_frame)
            first_frame = data.frameCount;
    });
    sensor->resetTimestamp();
    wait_until([] { return first_frame != 0; });
    CHECK(first_frame == 1);
    sensor->setOrientationOffset(LPMS_OFFSET_MODE_HEADING);
    sample_where(sensor, [](const ImuData &data) { return std::fabs(data.r[2]) < 0.1; });
    sensor->resetOrientationOffset();
    sample_where(sensor, [](const ImuData &data) { return std::fabs(data.r[2] - 30) < 0.1; });

    // The file waits for the calibration, and removing the sensor waits for both.
    sensor->startCalibrateGyro();
    CHECK(sensor->getSensorStatus() == SENSOR_STATUS_CALIBRATING);
    const fs::path file = scratch / "calibration.txt";
    sensor->saveCalibrationData(file.c_str());
    manager->removeSensor(sensor);
    CHECK(contents(file).substr(0, 1) == "<");

    sensor = connected("sim:lpms-b2?uptime=1000");
    CHECK(sensor->loadCalibrationData(file.c_str()));
    // Stopped at once, it has too little to fit, and ends all the same.
    sensor->startMagCalibration();
    CHECK(sensor->getSensorStatus() == SENSOR_STATUS_CALIBRATING);
    sensor->stopMagCalibration();
    wait_until([&] { return sensor->getSensorStatus() == SENSOR_STATUS_RUNNING; });
    sensor->startSync();
    sensor->stopSync();
    sample_where(sensor, [](const ImuData &data) { return data.timeStamp < 1000; });
    // Removing the sensor does not wait for someone to turn it.
    sensor->startMagCalibration();
    sensor->resetOrientationOffset();
    manager->removeSensor(sensor);
}

void upload() {
    const fs::path image = scratch / "iap.bin";
    std::ofstream(image) << std::string("\0\0\x01\x20\x91\x01\x06\x08", 8)
                         << std::string(10000, 'x');
    LpmsSensorI *sensor = connected("sim:lpms-cu");
    const std::size_t earlier = backups().size();
    int percent = -1;
    CHECK(sensor->getUploadProgress(&percent) == 0 && percent == 0);
    CHECK(!sensor->uploadFirmware(image.c_str()) && sensor->getUploadProgress(&percent) == 2);
    CHECK(sensor->uploadIap(image.c_str()) && backups().size() == earlier + 1);
    wait_until([&] { return sensor->getSensorStatus() != SENSOR_STATUS_UPLOADING; });
    CHECK(sensor->getUploadProgress(&percent) == 0 && percent == 100);

    // No folder can be made inside a file, so there is no backup and nothing is destroyed.
    setenv("XDG_DATA_HOME", image.c_str(), 1);
    sensor->setConfigurationPrm(PRM_ACC_RANGE, 16);
    sensor->resetToFactorySettings();
    CHECK(get(sensor, PRM_ACC_RANGE) == 16 && !sensor->uploadIap(image.c_str()));
    manager->removeSensor(sensor);
}

} // namespace

int main(int count, char **arguments) {
    if (count != 2)
        return 2;
    std::setvbuf(stdout, nullptr, _IONBF, 0);
    scratch = arguments[1];
    manager = LpmsSensorManagerFactory();
    parameters();
    requests();
    actions();
    upload();
    delete manager;
    return failures != 0;
}
