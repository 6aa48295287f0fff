/* Uses the one-sensor wrapper, and prints what manual_style.cpp prints. */

#include <stdio.h>

#include "LpSensorCWrapper.h"

int main(int argc, char **argv) {
    float q[4];
    if (argc != 2)
        return 1;
    initializeLpms();
    initializeLpms();
    if (getConnectionStatus() != SENSOR_CONNECTION_CONNECTING || getQuaternion(q))
        return 2;

    connectToLpmsCU(argv[1]);
    while (getSensorStatus() != SENSOR_STATUS_RUNNING) {
    }
    /* A program built for the vendor's library leaves anything at all where the id would be. */
    if (getConnectionStatus((const char *)1) != SENSOR_CONNECTION_CONNECTED)
        return 3;
    if (!getQuaternion(q) || q[0] != getQuaternionW())
        return 4;
    printf("qw %.3f qz %.3f yaw %.1f az %.2f\n", getQuaternionW(), getQuaternionZ(), getEulerZ(),
           getAccZ());

    disconnectLpms();
    disconnectLpms();
    return getQuaternionW() == 1 && getAccZ() == 0 ? 0 : 5;
}
