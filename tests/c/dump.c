/* dump ADDRESS FILE: writes the raw lpms_sample structs of ADDRESS to FILE, until the end of data.
 */

#include <stdio.h>

#include "lpms.h"

enum { BATCH = 256 };

int main(int argc, char **argv) {
    static lpms_sample samples[BATCH];
    lpms_sensor *sensor;
    uint32_t count;
    int32_t status;
    int written = 1;
    FILE *file;

    if (argc != 3) {
        fputs("usage: dump ADDRESS FILE\n", stderr);
        return 2;
    }
    if (lpms_sensor_open(argv[1], LPMS_DEFAULT_OPEN_TIMEOUT_MS, &sensor) != LPMS_OK) {
        fprintf(stderr, "%s\n", lpms_last_error());
        return 1;
    }
    if ((file = fopen(argv[2], "wb")) == NULL) {
        perror(argv[2]);
        lpms_sensor_close(sensor);
        return 1;
    }

    do {
        status = lpms_sensor_read(sensor, samples, BATCH, LPMS_WAIT_FOREVER, &count);
        written = fwrite(samples, sizeof *samples, count, file) == count;
    } while (status == LPMS_OK && written);

    if (fclose(file) != 0 || !written) {
        perror(argv[2]);
        written = 0;
    } else if (status != LPMS_ERROR_END_OF_DATA) {
        fprintf(stderr, "%s\n", lpms_last_error());
    }
    lpms_sensor_close(sensor);
    return written && status == LPMS_ERROR_END_OF_DATA ? 0 : 1;
}
