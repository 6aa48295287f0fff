/* A plug-in host loads and unloads the library more often than a process has keys for threads. */

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>

#include "lpms.h"

static char address[4096];

static void *open_and_close(void *library) {
    int32_t (*open_sensor)(const char *, int32_t, lpms_sensor **);
    int32_t (*close_sensor)(lpms_sensor *);
    lpms_sensor *sensor;
    *(void **)&open_sensor = dlsym(library, "lpms_sensor_open");
    *(void **)&close_sensor = dlsym(library, "lpms_sensor_close");
    return open_sensor(address, 60000, &sensor) || close_sensor(sensor) ? NULL : library;
}

int main(int count, char **arguments) {
    if (count != 3) {
        return 2;
    }
    snprintf(address, sizeof address, "replay:%s", arguments[2]);
    for (int round = 0; round < 1100; round++) {
        void *library = dlopen(arguments[1], RTLD_NOW), *outcome = NULL;
        pthread_t thread;
        if (!library || pthread_create(&thread, NULL, open_and_close, library) ||
            pthread_join(thread, &outcome) || !outcome || dlclose(library)) {
            fprintf(stderr, "round %d failed\n", round);
            return 1;
        }
    }
    return 0;
}
