/* A control loop at 400 Hz that waits on the sensor in its own loop, and stops on stale data.
 *
 *     control_loop [ADDRESS] */

#include <stdio.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <poll.h>
#endif

#include <lpms.h>

#if LPMS_VERSION_NUMBER < 100
#error "this needs lpms 0.1.0 or later"
#endif

/* A real loop would wait for its other inputs here too. */
static int is_ready(int32_t descriptor, int milliseconds) {
#ifdef _WIN32
    return WaitForSingleObject((HANDLE)(intptr_t)descriptor, milliseconds) == WAIT_OBJECT_0;
#else
    struct pollfd watched = {descriptor, POLLIN, 0};
    return poll(&watched, 1, milliseconds) == 1;
#endif
}

static int32_t control(lpms_sensor *sensor) {
    lpms_sample samples[64];
    float matrix[9];
    uint32_t count, seen = 0;
    int32_t descriptor, result = lpms_sensor_descriptor(sensor, &descriptor);
    double oldest = 0;

    while (result == LPMS_OK && seen < 400) {
        if (!is_ready(descriptor, 20)) {
            puts("no sample for 20 ms: hold the motors");
            continue;
        }
        result = lpms_sensor_read(sensor, samples, 64, 0, &count);
        if (count > 0) {
            const lpms_sample *newest = &samples[count - 1];
            const double age = lpms_now() - newest->host_time;
            oldest = age > oldest ? age : oldest;
            lpms_quat_to_matrix(newest->quat, 1, matrix);
            seen += count;
        }
    }
    if (result == LPMS_OK)
        printf("x points to %.2f %.2f %.2f; no sample was older than %.1f ms\n", matrix[0],
               matrix[3], matrix[6], 1000 * oldest);
    return result;
}

int main(int argc, char **argv) {
    const char *address = argc > 1 ? argv[1] : "sim:?rate=400&motion=level&noise=0";
    lpms_sensor *sensor;
    int32_t result = lpms_sensor_open(address, LPMS_DEFAULT_OPEN_TIMEOUT_MS, &sensor);

    if (result == LPMS_OK)
        result = control(sensor);
    if (result != LPMS_OK)
        fprintf(stderr, "%s\n", lpms_last_error());
    lpms_sensor_close(sensor);
    return result != LPMS_OK;
}
