// A C++98 program like the reference manual's: it reads as soon as it is connected, without asking
// whether there is data, and gets its standard headers from the library's.

#include "LpmsSensorManagerI.h"

static LpmsSensorManagerI *manager = LpmsSensorManagerFactory();

int main(int, char **argv) {
    LpmsSensorI *sensor = manager->addSensor(DEVICE_LPMS_RS232, argv[1]);
    while (sensor->getConnectionStatus() != SENSOR_CONNECTION_CONNECTED) {
    }
    const ImuData d = sensor->getCurrentData();
    printf("qw %.3f qz %.3f yaw %.1f az %.2f", d.q[0], d.q[3], d.r[2], d.a[2]);
    std::cout << std::endl;
    manager->removeSensor(sensor);
    delete manager;
}
