/* group_test FOLDER: events, groups, recording and timing. It writes to FOLDER. */

#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <pthread.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "check.h"

#define FOREVER LPMS_WAIT_FOREVER
#define TWO_REPLAYS "replay:gap.csv?speed=0\nreplay:gap.csv?speed=0"

/* AccX rises by 1 g a step, and the two samples after 0.03 s are missing. */
static const char GAP[] = "SensorId, TimeStamp (s), FrameNumber, AccX (g), AccY (g), AccZ (g)\n"
                          "1, 0.00, 0, 0, 0, -1\n1, 0.01, 1, 1, 0, -1\n1, 0.02, 2, 2, 0, -1\n"
                          "1, 0.03, 3, 3, 0, -1\n1, 0.06, 4, 6, 0, -1\n1, 0.07, 5, 7, 0, -1\n";

static void events_come_in_order_until_the_end(void) {
    lpms_sensor *sensor;
    lpms_event event;
    uint32_t count;
    OK(lpms_sensor_open("replay:gap.csv?speed=0", FOREVER, &sensor));
    OK(lpms_sensor_next_event(sensor, FOREVER, &event, &count));
    CHECK(count == 1 && event.kind == LPMS_EVENT_CONNECTED && event.host_time > 1e9);
    FAILS(lpms_sensor_next_event(sensor, 0, NULL, &count), INVALID_ARGUMENT);
    OK(lpms_sensor_next_event(sensor, FOREVER, &event, &count));
    SAME_TEXT(lpms_event_name(event.kind), "ended");
    SAME_TEXT(lpms_event_name(-1), "");
    FAILS(lpms_sensor_next_event(sensor, FOREVER, &event, &count), END_OF_DATA);
    OK(lpms_sensor_close(sensor));
    FAILS(lpms_sensor_next_event(sensor, 0, &event, &count), CLOSED);
}

static void moments_are_whole_and_gaps_stay_gaps(void) {
    lpms_group *group;
    lpms_sample samples[5];
    double rows[2][12];
    uint32_t count;
    OK(lpms_group_open(TWO_REPLAYS, FOREVER, &group));
    OK(lpms_group_read(group, 40, samples, 5, FOREVER, &count));
    CHECK(count == 4 && samples[2].time == samples[3].time);
    CHECK(fabs(fabs(samples[3].acc[0]) - 2.5 * 9.80665) < 1e-3);
    OK(lpms_group_read_rows(group, 40, (double *)rows, 2, 12, FOREVER, &count));
    CHECK(count == 2 && rows[1][4] == 0 && isnan(rows[1][9]));
    FAILS(lpms_group_read(group, 40, samples, 4, FOREVER, &count), END_OF_DATA);
    FAILS(lpms_group_read(group, NAN, samples, 4, 0, &count), INVALID_ARGUMENT);
    OK(lpms_group_close(group));
}

static void a_failed_sensor_leaves_the_rest_working(void) {
    lpms_group *group;
    lpms_sensor *sensor;
    lpms_sample sample;
    int32_t connected, index;
    FAILS(lpms_group_open("./absent\nsim:", 60000, &group), NOT_FOUND);
    CHECK(group == NULL);
    OK(lpms_group_start("./absent\nsim:", 60000, &group));
    FAILS(lpms_group_wait_connected(group, FOREVER, &connected), NOT_FOUND);
    SAYS("sensor 0");
    OK(lpms_group_wait(group, FOREVER, &index));
    CHECK(index == 1);
    FAILS(lpms_group_sensor(group, 2, &sensor), INVALID_ARGUMENT);
    OK(lpms_group_sensor(group, 1, &sensor));
    OK(lpms_sensor_poll(sensor, &sample));
    OK(lpms_group_close(group));
    FAILS(lpms_sensor_close(sensor), CLOSED);
}

static void freeing_a_group_leaves_its_sensors_open(void) {
    lpms_sensor *twice[2];
    lpms_group *group;
    lpms_sample sample;
    OK(lpms_sensor_open("sim:?uptime=1000", FOREVER, &twice[0]));
    twice[1] = twice[0];
    FAILS(lpms_group_new(twice, 2, &group), INVALID_ARGUMENT);
    OK(lpms_group_new(twice, 1, &group));
    OK(lpms_group_reset_time(group));
    OK(lpms_group_free(group));
    OK(lpms_sensor_poll(twice[0], &sample));
    CHECK(sample.time < 1000);
    OK(lpms_sensor_close(twice[0]));
    FAILS(lpms_group_new(twice, 1, &group), CLOSED);
}

static int32_t last_read;

static void *read_until_it_fails(void *group) {
    lpms_sample samples[64];
    uint32_t count;
    do {
        last_read = lpms_group_read(group, 0.001, samples, 64, FOREVER, &count);
    } while (last_read == LPMS_OK);
    return NULL;
}

static void closing_wakes_a_blocked_read(void) {
    const struct timespec pause = {0, 200000000};
    lpms_group *group;
    pthread_t reader;
    OK(lpms_group_open("sim:\nsim:", FOREVER, &group));
    CHECK(pthread_create(&reader, NULL, read_until_it_fails, group) == 0);
    nanosleep(&pause, NULL);
    OK(lpms_group_close(group));
    CHECK(pthread_join(reader, NULL) == 0);
    FAILS(last_read, CLOSED);
}

static void a_recorder_outlives_its_group(void) {
    lpms_group *group;
    lpms_sensor *sensor;
    lpms_recorder *recorder;
    lpms_recorded recorded;
    lpms_sample sample;
    double converted;
    OK(lpms_group_open("sim:", FOREVER, &group));
    OK(lpms_group_sensor(group, 0, &sensor));
    FAILS(lpms_sensor_record(sensor, "gap.csv", 0, &recorder), ALREADY_EXISTS);
    FAILS(lpms_group_record(group, "out.txt", 0, &recorder), INVALID_ARGUMENT);
    CHECK(recorder == NULL);
    OK(lpms_group_record(group, "out.csv", 0, &recorder));
    do {
        OK(lpms_sensor_poll(sensor, &sample));
        OK(lpms_recorder_status(recorder, &recorded));
    } while (recorded.samples == 0);
    OK(lpms_group_close(group));
    OK(lpms_recorder_stop(recorder, &recorded));
    FAILS(lpms_recorder_stop(recorder, NULL), CLOSED);
    FAILS(lpms_recorder_status(recorder, &recorded), CLOSED);

    OK(lpms_convert("out.csv", "again.csv", 0, &converted));
    CHECK(converted == recorded.samples);
    FAILS(lpms_convert("out.csv", "again.csv", 0, &converted), ALREADY_EXISTS);
    OK(lpms_convert("gap.csv", "again.csv", 1, &converted));
    CHECK(converted == 6);
}

static void timing_finds_the_gap(void) {
    lpms_timing_list *list;
    lpms_timing timing;
    lpms_gap gap;
    uint32_t count;
    OK(lpms_measure_timing("gap.csv", 0, &list));
    OK(lpms_timing_list_count(list, &count));
    OK(lpms_timing_list_get(list, 0, &timing));
    CHECK(count == 1 && timing.samples == 6 && timing.lost == 2 && timing.gaps_listed == 1);
    CHECK(fabs(timing.rate - 100) < 0.01 && isnan(timing.drift));
    OK(lpms_timing_list_gap(list, 0, 0, &gap));
    CHECK(gap.lost == 2 && fabs(gap.time - 0.03) < 1e-6 && fabs(gap.duration - 0.03) < 1e-6);
    FAILS(lpms_timing_list_get(list, 1, &timing), INVALID_ARGUMENT);
    FAILS(lpms_timing_list_gap(list, 0, 1, &gap), INVALID_ARGUMENT);
    OK(lpms_timing_list_free(list));
    FAILS(lpms_timing_list_count(list, &count), CLOSED);
    FAILS(lpms_timing_list_free(list), CLOSED);
}

static void every_call_gives(lpms_group *group, int32_t error) {
    lpms_sensor *sensor;
    lpms_recorder *recorder;
    lpms_sample sample;
    double row;
    uint32_t count;
    int32_t number;
    CHECK(lpms_group_count(group, &count) == error);
    CHECK(lpms_group_sensor(group, 0, &sensor) == error);
    CHECK(lpms_group_wait_connected(group, 0, &number) == error);
    CHECK(lpms_group_wait(group, 0, &number) == error);
    CHECK(lpms_group_read(group, 50, &sample, 1, 0, &count) == error);
    CHECK(lpms_group_read_rows(group, 50, &row, 1, 1, 0, &count) == error);
    CHECK(lpms_group_reset_time(group) == error);
    CHECK(lpms_group_sync_time(group) == error);
    CHECK(lpms_group_record(group, "never.csv", 0, &recorder) == error);
    CHECK(lpms_group_free(group) == error);
    CHECK(lpms_group_close(group) == error);
}

static void null_and_ended_handles_are_refused(void) {
    lpms_group *group;
    lpms_recorder *recorder;
    lpms_timing_list *list;
    double count;
    FAILS(lpms_group_open(NULL, 0, &group), INVALID_ARGUMENT);
    FAILS(lpms_group_open("", 0, &group), INVALID_ARGUMENT);
    FAILS(lpms_group_start("sim:", 0, NULL), INVALID_ARGUMENT);
    FAILS(lpms_group_new(NULL, 1, &group), INVALID_ARGUMENT);
    FAILS(lpms_sensor_record(NULL, "never.csv", 0, &recorder), INVALID_ARGUMENT);
    FAILS(lpms_recorder_stop(NULL, NULL), INVALID_ARGUMENT);
    FAILS(lpms_convert("gap.csv", NULL, 0, &count), INVALID_ARGUMENT);
    FAILS(lpms_measure_timing(NULL, 0, &list), INVALID_ARGUMENT);
    FAILS(lpms_timing_list_free(NULL), INVALID_ARGUMENT);
    every_call_gives(NULL, LPMS_ERROR_INVALID_ARGUMENT);
    OK(lpms_group_open(TWO_REPLAYS, FOREVER, &group));
    OK(lpms_group_close(group));
    every_call_gives(group, LPMS_ERROR_CLOSED);
    CHECK(access("never.csv", F_OK) != 0);
}

static void a_trial_becomes_a_table(void) {
    lpms_group *group;
    lpms_recorder *recorder;
    lpms_sample_array *loaded, *copy, *moments;
    lpms_sample samples[30];
    lpms_text *json;
    char text[20000];
    uint32_t count, sensors;
    double saved;

    OK(lpms_group_open("sim:?motion=level&placed=90,0,0&mount=90,0,0&name=thigh\n"
                       "sim:?motion=level&placed=0,0,-120&mount=0,0,-120&name=shank\n"
                       "sim:?motion=level&placed=180,30,0&mount=180,30,0&name=foot",
                       FOREVER, &group));
    OK(lpms_group_place_of(group, "foot", &count));
    CHECK(count == 2);
    OK(lpms_group_record(group, "trial.mcap?meta.subject=07", 0, &recorder));
    OK(lpms_group_flush(group));
    OK(lpms_group_read(group, 20, samples, 30, FOREVER, &count));
    OK(lpms_recorder_mark(recorder, "heel strike"));
    OK(lpms_recorder_stop(recorder, NULL));
    OK(lpms_group_close(group));

    OK(lpms_load("trial.mcap", &loaded));
    OK(lpms_resample(loaded, 50, NULL, 0, &sensors, &moments));
    OK(lpms_sample_array_copy(moments, 0, samples, 3, &count));
    CHECK(sensors == 3 && count == 3);
    for (int place = 0; place < 3; place++)
        CHECK(fabs(samples[place].euler[0]) + fabs(samples[place].euler[2] - 0.5236) < 1e-3);
    OK(lpms_sample_array_new(samples, 3, &copy));
    OK(lpms_save(copy, "table.csv?layout=si&like=trial.mcap", 0, &saved));
    OK(lpms_describe("table.csv", &json));
    OK(lpms_text_copy(json, text, sizeof text));
    CHECK(saved == 3 && strstr(text, "heel strike") && strstr(text, "shank"));
    OK(lpms_text_free(json));
    OK(lpms_sample_array_free(loaded));
    OK(lpms_sample_array_free(copy));
    OK(lpms_sample_array_free(moments));
}

int main(int argc, char **argv) {
    FILE *file = argc == 2 && chdir(argv[1]) == 0 ? fopen("gap.csv", "w") : NULL;
    if (!file || fputs(GAP, file) < 0 || fclose(file) != 0) {
        fputs("usage: group_test FOLDER\n", stderr);
        return 2;
    }
    RUN(events_come_in_order_until_the_end);
    RUN(moments_are_whole_and_gaps_stay_gaps);
    RUN(a_failed_sensor_leaves_the_rest_working);
    RUN(freeing_a_group_leaves_its_sensors_open);
    RUN(closing_wakes_a_blocked_read);
    RUN(a_recorder_outlives_its_group);
    RUN(a_trial_becomes_a_table);
    RUN(timing_finds_the_gap);
    RUN(null_and_ended_handles_are_refused);
    return any_failed;
}
