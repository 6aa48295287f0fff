// The outcome of LpmsSensorManagerI::startListDevices.

#ifndef DEVICE_LIST_ITEM
#define DEVICE_LIST_ITEM

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <fstream>
#include <string>

#include "ImuData.h"

// The two arguments of LpmsSensorManagerI::addSensor.
class DeviceListItem {
public:
    DeviceListItem(const char *id = "", int type = 0) : deviceId(), deviceType(type) {
        for (size_t i = 0; i + 1 < sizeof deviceId && id[i]; ++i)
            deviceId[i] = id[i];
    }

    char deviceId[64];
    int deviceType;
};

class LpmsDeviceList {
public:
    LpmsDeviceList() : nDevices(0) {}

    // Does nothing once the list is full.
    void push_back(const DeviceListItem &item) {
        if (nDevices < static_cast<int>(sizeof device / sizeof *device))
            device[nDevices++] = item;
    }
    void clear() { nDevices = 0; }
    int getNDevices() const { return nDevices; }
    char *getDeviceId(int index) { return device[index].deviceId; }
    const char *getDeviceId(int index) const { return device[index].deviceId; }
    int getDeviceType(int index) const { return device[index].deviceType; }

    // One line for each device: its id, a space and its type.
    bool writeToFile(const char *path) const {
        std::ofstream file(path);
        for (int i = 0; i < nDevices; ++i)
            file << device[i].deviceId << ' ' << device[i].deviceType << '\n';
        return file.flush().good();
    }
    bool writeToFile(const std::string &path) const { return writeToFile(path.c_str()); }

    // Replaces the list, unless the file cannot be read or a line is no device.
    bool readFromFile(const char *path) {
        std::ifstream file(path);
        LpmsDeviceList found;
        for (std::string line; std::getline(file, line);) {
            line.erase(line.find_last_not_of(" \t\r") + 1);
            if (line.compare(0, 3, "\xEF\xBB\xBF") == 0)
                line.erase(0, 3);
            if (line.empty())
                continue;
            const size_t space = line.find_last_of(" \t");
            if (space == std::string::npos ||
                line.find_first_not_of("0123456789", space + 1) != std::string::npos)
                return false;
            const std::string id = line.substr(0, line.find_last_not_of(" \t", space) + 1);
            found.push_back(DeviceListItem(id.c_str(), atoi(line.c_str() + space)));
        }
        if (file.eof())
            *this = found;
        return file.eof();
    }
    bool readFromFile(const std::string &path) { return readFromFile(path.c_str()); }

    DeviceListItem device[64];
    int nDevices;
};

#endif
