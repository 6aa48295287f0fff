/* record FILE [ADDRESS...]: records several sensors while it prints 50 aligned moments. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lpms.h>

/* Ending the process releases the ports, and a recording loads even if it was cut short. */
static void must(int32_t status) {
    if (status != LPMS_OK) {
        fprintf(stderr, "%s\n", lpms_last_error());
        exit(1);
    }
}

static void *allocate(size_t size) {
    void *memory = calloc(1, size);
    if (!memory) {
        perror("record");
        exit(1);
    }
    return memory;
}

/* The caller frees the result. */
static char *one_on_each_line(char **words) {
    size_t size = 1;
    for (char **word = words; *word; word++) {
        size += strlen(*word) + 1;
    }
    char *lines = allocate(size);
    for (char **word = words; *word; word++) {
        strcat(strcat(lines, *word), "\n");
    }
    return lines;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fputs("usage: record FILE [ADDRESS...]\n", stderr);
        return 2;
    }
    lpms_group *group;
    char *addresses = one_on_each_line(argv + 2);
    must(
        lpms_group_open(argc > 2 ? addresses : "sim:\nsim:", LPMS_DEFAULT_OPEN_TIMEOUT_MS, &group));
    free(addresses);

    lpms_recorder *recorder;
    must(lpms_group_record(group, argv[1], 0, &recorder));

    uint32_t sensors, count;
    must(lpms_group_count(group, &sensors));
    lpms_sample *moment = allocate(sensors * sizeof *moment);
    for (int i = 0; i < 50; i++) {
        must(lpms_group_read(group, 50, moment, sensors, LPMS_WAIT_FOREVER, &count));
        printf("%.3f", moment[0].host_time);
        for (uint32_t sensor = 0; sensor < count; sensor++) {
            printf("  yaw %6.3f", moment[sensor].euler[2]);
        }
        printf("\n");
    }
    free(moment);

    lpms_recorded recorded;
    must(lpms_recorder_stop(recorder, &recorded));
    printf("%.0f samples recorded\n", recorded.samples);
    must(lpms_group_close(group));
    return 0;
}
