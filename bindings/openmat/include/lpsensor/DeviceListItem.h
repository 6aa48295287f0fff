// The outcome of LpmsSensorManagerI::startListDevices.

#ifndef DEVICE_LIST_ITEM
#define DEVICE_LIST_ITEM

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

    DeviceListItem device[64];
    int nDevices;
};

#endif
