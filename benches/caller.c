/* caller MODE ARGUMENT...: the process that is measured, as a user of the C library or as the bare
 * baseline. Each mode is a function below and prints numbers for measure.py. */

#define _GNU_SOURCE

#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include <lpms.h>

enum { RATE = 400, MAX_PORTS = 256, BATCH = 64, OPEN_TIMEOUT_MS = 60000 };
/* An LPBUS frame: a header that ends in the payload's length, the payload, and a trailer. */
enum { HEADER_BYTES = 7, TRAILER_BYTES = 4 };

static void check(int32_t status) {
    if (status != LPMS_OK) {
        errx(1, "%s", lpms_last_error());
    }
}

static long long nanoseconds(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static int open_bare(const char *port) {
    struct termios settings;
    int fd = open(port, O_RDWR | O_NOCTTY);
    if (fd < 0 || tcgetattr(fd, &settings) < 0) {
        err(1, "%s", port);
    }
    cfmakeraw(&settings);
    if (tcsetattr(fd, TCSAFLUSH, &settings) < 0) {
        err(1, "%s", port);
    }
    return fd;
}

static void open_all(int count, char **addresses, lpms_sensor **sensors) {
    for (int i = 0; i < count; i++) {
        check(lpms_sensor_start(addresses[i], OPEN_TIMEOUT_MS, &sensors[i]));
    }
    for (int i = 0; i < count; i++) {
        int32_t connected;
        check(lpms_sensor_wait_connected(sensors[i], LPMS_WAIT_FOREVER, &connected));
    }
}

static void close_all(int count, lpms_sensor **sensors) {
    for (int i = 0; i < count; i++) {
        check(lpms_sensor_close(sensors[i]));
    }
}

/* Takes all that is queued, and adds to the counts. */
static void drain(int count, lpms_sensor **sensors, long long *received, long long *lost) {
    for (int i = 0; i < count; i++) {
        lpms_sample samples[BATCH];
        uint32_t taken;
        do {
            check(lpms_sensor_read(sensors[i], samples, BATCH, 0, &taken));
            *received += taken;
            for (uint32_t j = 0; j < taken; j++) {
                *lost += samples[j].lost;
            }
        } while (taken == BATCH);
    }
}

/* Prints the counter of each packet and when it was in hand. The output is kept until the exit. */
static void note_arrival(uint32_t counter) {
    printf("%u %lld\n", counter, nanoseconds(CLOCK_MONOTONIC));
}

static void latency(int seconds, char *port) {
    lpms_sensor *sensor;
    long long received = 0, lost = 0;
    open_all(1, &port, &sensor);
    drain(1, &sensor, &received, &lost);
    for (int i = 0; i < seconds * RATE; i++) {
        lpms_sample sample;
        uint32_t taken;
        check(lpms_sensor_read(sensor, &sample, 1, LPMS_WAIT_FOREVER, &taken));
        note_arrival((uint32_t)(sample.time * RATE + 0.5));
    }
    close_all(1, &sensor);
}

static void bare_latency(int seconds, char *port) {
    int fd = open_bare(port);
    for (int i = 0; i < seconds * RATE;) {
        unsigned char bytes[4096];
        ssize_t count = read(fd, bytes, sizeof bytes);
        if (count <= 0) {
            err(1, "%s", port);
        }
        for (ssize_t at = 0; at + HEADER_BYTES + 4 <= count && bytes[at] == ':'; i++) {
            uint32_t counter;
            memcpy(&counter, bytes + at + HEADER_BYTES, sizeof counter);
            note_arrival(counter);
            at += HEADER_BYTES + bytes[at + HEADER_BYTES - 2] + TRAILER_BYTES;
        }
    }
}

/* Reads every sensor ten times a second. Prints CPU seconds, samples, and samples lost. */
static void many(int seconds, int count, char **ports) {
    lpms_sensor *sensors[MAX_PORTS];
    long long received = 0, lost = 0;
    open_all(count, ports, sensors);
    drain(count, sensors, &received, &lost);
    received = lost = 0;
    long long end = nanoseconds(CLOCK_MONOTONIC) + seconds * 1000000000LL;
    long long cpu = nanoseconds(CLOCK_PROCESS_CPUTIME_ID);
    while (nanoseconds(CLOCK_MONOTONIC) < end) {
        usleep(100000);
        drain(count, sensors, &received, &lost);
    }
    printf("%f %lld %lld\n", (nanoseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu) / 1e9, received, lost);
    close_all(count, sensors);
}

static void *read_for_ever(void *port) {
    char bytes[4096];
    int fd = open_bare(port);
    while (read(fd, bytes, sizeof bytes) > 0) {
    }
    err(1, "%s", (char *)port);
}

/* Prints the CPU seconds that the process takes while this thread sleeps. */
static void print_cpu_over(int seconds) {
    sleep(1);
    long long cpu = nanoseconds(CLOCK_PROCESS_CPUTIME_ID);
    sleep(seconds);
    printf("%f\n", (nanoseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu) / 1e9);
}

static void bare_many(int seconds, int count, char **ports) {
    for (int i = 0; i < count; i++) {
        pthread_t thread;
        if (pthread_create(&thread, NULL, read_for_ever, ports[i]) != 0) {
            errx(1, "cannot start a thread");
        }
    }
    print_cpu_over(seconds);
}

static void *wait_for_sample(void *sensor) {
    lpms_sample sample;
    uint32_t taken;
    while (lpms_sensor_read(sensor, &sample, 1, LPMS_WAIT_FOREVER, &taken) == LPMS_OK) {
    }
    return NULL;
}

/* Each sensor has a caller blocked on it. With `away`, the ports vanish once a line is printed. */
static void idle(int seconds, int count, char **ports, int away) {
    lpms_sensor *sensors[MAX_PORTS];
    open_all(count, ports, sensors);
    for (int i = 0; i < count; i++) {
        pthread_t thread;
        if (!away) {
            check(lpms_sensor_pause(sensors[i]));
        }
        if (pthread_create(&thread, NULL, wait_for_sample, sensors[i]) != 0) {
            errx(1, "cannot start a thread");
        }
    }
    if (away) {
        puts("open");
        fflush(stdout);
    }
    print_cpu_over(seconds);
    close_all(count, sensors);
}

/* Prints the most memory that the process has held, in kB. */
static void print_peak_memory(void) {
    char line[256];
    long kilobytes;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status)) {
        if (sscanf(line, "VmHWM: %ld", &kilobytes) == 1) {
            printf("%ld\n", kilobytes);
            fclose(status);
            return;
        }
    }
    errx(1, "/proc/self/status does not tell the peak memory");
}

static void replay(char *address) {
    lpms_sensor *sensor;
    lpms_sample samples[BATCH];
    uint32_t taken;
    int32_t status;
    open_all(1, &address, &sensor);
    do {
        status = lpms_sensor_read(sensor, samples, BATCH, LPMS_WAIT_FOREVER, &taken);
    } while (status == LPMS_OK);
    if (status != LPMS_ERROR_END_OF_DATA) {
        check(status);
    }
    print_peak_memory();
    close_all(1, &sensor);
}

static void convert(const char *source, const char *destination) {
    check(lpms_convert(source, destination, 1, &(double){0}));
    print_peak_memory();
}

int main(int argc, char **argv) {
    static char output[1 << 20];
    setvbuf(stdout, output, _IOFBF, sizeof output);
    if (argc < 3 || argc > 3 + MAX_PORTS) {
        errx(2, "usage: caller MODE ARGUMENT...");
    }
    const char *mode = argv[1];
    int seconds = atoi(argv[2]), count = argc - 3;
    char **ports = argv + 3;
    if (!strcmp(mode, "replay")) {
        replay(argv[2]);
    } else if (count == 0) {
        errx(2, "%s needs another argument", mode);
    } else if (!strcmp(mode, "convert")) {
        convert(argv[2], argv[3]);
    } else if (!strcmp(mode, "latency")) {
        latency(seconds, ports[0]);
    } else if (!strcmp(mode, "bare-latency")) {
        bare_latency(seconds, ports[0]);
    } else if (!strcmp(mode, "many")) {
        many(seconds, count, ports);
    } else if (!strcmp(mode, "bare-many")) {
        bare_many(seconds, count, ports);
    } else if (!strcmp(mode, "paused") || !strcmp(mode, "away")) {
        idle(seconds, count, ports, !strcmp(mode, "away"));
    } else {
        errx(2, "no mode %s", mode);
    }
    return 0;
}
