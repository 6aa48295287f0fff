/* stream [ADDRESS]: prints a sensor's orientation for 100 samples. */

#include <stdio.h>

#include <lpms.h>

#define DEGREES (180 / 3.14159265358979323846)

static int32_t stream(lpms_sensor *sensor) {
    lpms_info info;
    int32_t status = lpms_sensor_info(sensor, &info);
    if (status != LPMS_OK) {
        return status;
    }
    printf("%s at %g Hz\n", info.model, info.rate);

    for (int i = 0; i < 100; i++) {
        lpms_sample sample;
        uint32_t count;
        status = lpms_sensor_read(sensor, &sample, 1, LPMS_WAIT_FOREVER, &count);
        if (status != LPMS_OK) {
            return status;
        }
        printf("roll %7.2f  pitch %7.2f  yaw %7.2f\n", sample.euler[0] * DEGREES,
               sample.euler[1] * DEGREES, sample.euler[2] * DEGREES);
    }

    lpms_stats stats;
    status = lpms_sensor_stats(sensor, &stats);
    if (status == LPMS_OK) {
        printf("%.0f lost\n", stats.lost);
    }
    return status;
}

int main(int argc, char **argv) {
    lpms_sensor *sensor;
    int32_t status =
        lpms_sensor_open(argc > 1 ? argv[1] : "sim:", LPMS_DEFAULT_OPEN_TIMEOUT_MS, &sensor);
    if (status == LPMS_OK) {
        status = stream(sensor);
        lpms_sensor_close(sensor);
    }
    if (status != LPMS_OK) {
        fprintf(stderr, "%s\n", lpms_last_error());
    }
    return status != LPMS_OK;
}
