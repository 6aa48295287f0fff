// together FOLDER LPMS: recording, synchronising and reconnecting. LPMS is the command.

#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <set>

#include "harness.h"

namespace {

namespace fs = std::filesystem;

std::string command;

std::set<std::string> first_cells(const char *path) {
    std::set<std::string> cells;
    std::ifstream file(path);
    for (std::string line; std::getline(file, line) && !file.eof();)
        cells.insert(line.substr(0, line.find(',')));
    return cells;
}

double newest_time(LpmsSensorI *sensor) {
    while (sensor->hasImuData() > 1)
        sensor->getCurrentData();
    return sensor->getCurrentData().timeStamp;
}

void recording() {
    CHECK(!manager->saveSensorData("early.csv") && !fs::exists("early.csv"));
    LpmsSensorI *sensors[] = {manager->addSensor(DEVICE_LPMS_U2, "sim:?sensor_id=4"),
                              manager->addSensor(DEVICE_LPMS_U2, "nonsense:"),
                              manager->addSensor(DEVICE_LPMS_U2, "sim:?sensor_id=7")};
    CHECK(!manager->saveSensorData(NULL) && !manager->saveSensorData("absent/walk.txt"));
    const std::set<std::string> expected{"SensorId", "4", "7"};
    for (const char *name : {"walk.csv", "walk.mcap", "walk"}) {
        std::ofstream(name) << "earlier\n";
        CHECK(!manager->isRecordingActive() && manager->saveSensorData(name));
        CHECK(manager->isRecordingActive() && !manager->saveSensorData("second.csv"));
        wait_until([&] { return first_cells(name).size() >= expected.size(); });
        manager->stopSaveSensorData();
        CHECK(first_cells(name) == expected);
    }
    for (LpmsSensorI *sensor : sensors)
        manager->removeSensor(sensor);

    LpmsSensorI *replay = connected("replay:walk?loop=1");
    CHECK(!manager->saveSensorData("walk") && first_cells("walk") == expected);
    manager->removeSensor(replay);
}

void synchronising() {
    LpmsSensorI *sensors[] = {connected("sim:lpms-b2?uptime=1000"),
                              connected("sim:lpms-cu3?uptime=2000")};
    manager->syncSensors();
    for (LpmsSensorI *sensor : sensors)
        wait_until([&] { return newest_time(sensor) < 1000; });
    manager->syncSensors();
    for (LpmsSensorI *sensor : sensors)
        manager->removeSensor(sensor);
}

// A simulated sensor, which is at ./port while this object lives.
class Plugged {
public:
    Plugged()
        : pipe_(popen(("echo $$; exec '" + command + "' sim 'lpms-cu2?seed=1'").c_str(), "r")) {
        char port[256] = "";
        CHECK(fscanf(pipe_, "%d %255s", &process_, port) == 2);
        fs::create_symlink(port, "port");
    }
    ~Plugged() {
        fs::remove("port");
        kill(process_, SIGTERM);
        pclose(pipe_);
    }

private:
    FILE *pipe_;
    int process_ = 0;
};

void reconnecting() {
    LpmsSensorI *sensor;
    {
        const Plugged first;
        sensor = connected("./port");
        sensor->setConfigurationPrm(PRM_SAMPLING_RATE, 50);
        wait_until([&] { return std::abs(sensor->getFps() - 20) < 0.1; });
    }
    wait_until([&] { return sensor->getConnectionStatus() == SENSOR_CONNECTION_INTERRUPTED; });
    sensor->setConfigurationPrm(PRM_OPENMAT_ID, 9);

    const Plugged second;
    wait_until([&] { return sensor->getCurrentData().openMatId == 9; });
    CHECK(sensor->getConnectionStatus() == SENSOR_CONNECTION_CONNECTED);
    CHECK(sensor->getStreamFrequency() == 50);
    manager->removeSensor(sensor);
}

} // namespace

int main(int, char **argv) {
    fs::current_path(argv[1]);
    command = argv[2];
    manager = LpmsSensorManagerFactory();
    recording();
    synchronising();
    reconnecting();
    delete manager;
    return failures != 0;
}
