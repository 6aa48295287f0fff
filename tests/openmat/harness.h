// No check depends on speed: a wait that never ends is the suite's timeout.

#pragma once

#include <chrono>
#include <thread>

#include "lpsensor/LpmsSensorManagerI.h"

#define CHECK(condition) check(condition, #condition, __LINE__)

inline LpmsSensorManagerI *manager;
inline int failures;

inline void check(bool holds, const char *text, int line) {
    if (!holds)
        printf("line %d: not so: %s\n", line, text);
    failures += !holds;
}

template <typename Condition>
void wait_until(Condition condition) {
    while (!condition())
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

inline LpmsSensorI *connected(const std::string &id) {
    LpmsSensorI *sensor = manager->addSensor(DEVICE_LPMS_U2, id);
    wait_until([&] { return sensor->getConnectionStatus() == SENSOR_CONNECTION_CONNECTED; });
    return sensor;
}
