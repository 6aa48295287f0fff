/* Everything that needs no serial port. Run it in the folder that holds walk.csv. */

#include <math.h>
#include <pthread.h>
#include <stddef.h>

#include "check.h"

/* A generation 3 packet of 25 degrees Celsius at 2 s. */
#define PACKET ":\x01\x00\x09\x00\x08\x00\xE8\x03\x00\x00\x00\x00\xC8\x41\x06\x02\r\n"
#define DAMAGED ":\x01\x00\x09\x00\x08\x00\xE8\x03\x00\x00\x00\x00\xC9\x41\x06\x02\r\n"
#define TEMPERATURE_ONLY (1u << 16)
#define REPLAY "replay:walk.csv?speed=0"

static void struct_sizes_never_change(void) {
    CHECK(sizeof(lpms_sample) == 208);
    CHECK(sizeof(lpms_column) == 176);
    CHECK(sizeof(lpms_info) == 1024);
    CHECK(sizeof(lpms_stats) == 256);
    CHECK(sizeof(lpms_port) == 1024);
    CHECK(sizeof(lpms_sim_model) == 192);
    CHECK(sizeof(lpms_progress) == 256);
    CHECK(sizeof(lpms_setting) == 2560);
    CHECK(sizeof(lpms_value) == 1280);
    CHECK(sizeof(lpms_event) == 1152);
    CHECK(sizeof(lpms_recorded) == 128);
    CHECK(sizeof(lpms_timing) == 2304);
    CHECK(sizeof(lpms_gap) == 64);
    CHECK(sizeof(lpms_estimate) == 256);
    CHECK(sizeof(lpms_fit) == 256);
    CHECK(sizeof(lpms_calibration_status) == 384);
}

static void numbers_have_names(void) {
    unsigned major, minor, patch;
    CHECK(sscanf(lpms_version(), "%u.%u.%u", &major, &minor, &patch) == 3);
    SAME_TEXT(lpms_error_name(LPMS_OK), "ok");
    SAME_TEXT(lpms_error_name(LPMS_ERROR_NOT_FOUND), "not_found");
    SAME_TEXT(lpms_error_description(LPMS_ERROR_TIMEOUT), "The sensor did not answer in time.");
    SAME_TEXT(lpms_error_name(-7), "");
    SAME_TEXT(lpms_state_name(99), "");
    SAME_TEXT(lpms_status_name(LPMS_STATUS_GYR_FAILED | LPMS_STATUS_STREAMING), "");
}

static void the_simulated_models_are_listed_oldest_first(void) {
    lpms_sim_model oldest, newest;
    OK(lpms_sim_model_get(0, &oldest));
    OK(lpms_sim_model_get(lpms_sim_model_count() - 1, &newest));
    CHECK(oldest.generation == 1 && newest.generation == 3);
    CHECK(strncmp(oldest.name, "lpms-", 5) == 0 && oldest.description[0] != '\0');
    FAILS(lpms_sim_model_get(lpms_sim_model_count(), &newest), INVALID_ARGUMENT);
}

/* Every sensor call must refuse `sensor` with `error`, and write nothing but a count of 0. */
static void refused(lpms_sensor *sensor, int32_t error) {
    lpms_sample sample = {.time = 7};
    lpms_info info = {.baud = 7};
    lpms_stats stats = {.lost = 7};
    double row = 7;
    int32_t flag = 7;
    uint32_t bits = 7, counts[3] = {7, 7, 7};

    CHECK(lpms_sensor_read(sensor, &sample, 1, 0, &counts[0]) == error);
    CHECK(lpms_sensor_read_rows(sensor, &row, 1, 1, 0, &counts[1]) == error);
    CHECK(lpms_sensor_latest(sensor, &sample, &counts[2]) == error);
    CHECK(lpms_sensor_wait_connected(sensor, 0, &flag) == error);
    CHECK(lpms_sensor_wait(sensor, 1, 0, &flag) == error);
    CHECK(lpms_sensor_poll(sensor, &sample) == error);
    CHECK(lpms_sensor_pause(sensor) == error);
    CHECK(lpms_sensor_resume(sensor) == error);
    CHECK(lpms_sensor_status(sensor, &bits) == error);
    CHECK(lpms_sensor_state(sensor, &flag) == error);
    CHECK(lpms_sensor_info(sensor, &info) == error);
    CHECK(lpms_sensor_stats(sensor, &stats) == error);
    CHECK(lpms_sensor_set_callback(sensor, NULL, NULL) == error);
    CHECK(lpms_sensor_close(sensor) == error);
    CHECK(counts[0] == 0 && counts[1] == 0 && counts[2] == 0);
    CHECK(sample.time == 7 && info.baud == 7 && stats.lost == 7);
    CHECK(row == 7 && flag == 7 && bits == 7);
}

static void null_and_garbage_handles_are_refused(void) {
    int not_a_sensor = 0;
    refused(NULL, LPMS_ERROR_INVALID_ARGUMENT);
    refused((lpms_sensor *)&not_a_sensor, LPMS_ERROR_CLOSED);
    refused((lpms_sensor *)(uintptr_t)1, LPMS_ERROR_CLOSED);
    FAILS(lpms_sample_array_free(NULL), INVALID_ARGUMENT);
    FAILS(lpms_port_list_free(NULL), INVALID_ARGUMENT);
}

static void a_closed_handle_never_reaches_a_later_sensor(void) {
    lpms_sensor *first, *second;
    OK(lpms_sensor_open(REPLAY, LPMS_WAIT_FOREVER, &first));
    OK(lpms_sensor_close(first));
    OK(lpms_sensor_open(REPLAY, LPMS_WAIT_FOREVER, &second));
    refused(first, LPMS_ERROR_CLOSED);
    OK(lpms_sensor_close(second));
}

static void a_handle_of_another_type_is_refused_and_survives(void) {
    lpms_sample_array *array;
    OK(lpms_load("walk.csv", &array));
    refused((lpms_sensor *)array, LPMS_ERROR_INVALID_ARGUMENT);
    FAILS(lpms_port_list_free((lpms_port_list *)array), INVALID_ARGUMENT);
    OK(lpms_sample_array_free(array));
    FAILS(lpms_sample_array_free(array), CLOSED);
}

static void a_failed_open_names_the_cause_and_gives_null(void) {
    lpms_sensor *sensor = (lpms_sensor *)&sensor;
    FAILS(lpms_sensor_open("./no-such-port", LPMS_WAIT_FOREVER, &sensor), NOT_FOUND);
    SAYS("no-such-port");
    CHECK(sensor == NULL);
    FAILS(lpms_sensor_start("sim:?buad=1", 0, &sensor), INVALID_ADDRESS);
    SAYS("buad");
    FAILS(lpms_sensor_open("replay:caf\xE9.csv", 0, &sensor), INVALID_ARGUMENT);
    SAYS("UTF-8");
    FAILS(lpms_sensor_open(NULL, 0, &sensor), INVALID_ARGUMENT);
    FAILS(lpms_sensor_open("sim:", 0, NULL), INVALID_ARGUMENT);
}

static void a_background_failure_is_reported_by_waiting(void) {
    lpms_sensor *sensor;
    int32_t connected;
    OK(lpms_sensor_start("./no-such-port", LPMS_WAIT_FOREVER, &sensor));
    FAILS(lpms_sensor_wait_connected(sensor, LPMS_WAIT_FOREVER, &connected), NOT_FOUND);
    OK(lpms_sensor_close(sensor));
}

static void *fail_on_another_thread(void *started_empty) {
    *(int *)started_empty = lpms_last_error()[0] == '\0';
    lpms_port_list_free(NULL);
    return NULL;
}

static void each_thread_has_its_own_last_error(void) {
    pthread_t thread;
    int started_empty = 0;
    FAILS(lpms_sensor_close(NULL), INVALID_ARGUMENT);
    CHECK(pthread_create(&thread, NULL, fail_on_another_thread, &started_empty) == 0);
    pthread_join(thread, NULL);
    CHECK(started_empty);
    SAYS("lpms_sensor handle is NULL");
}

static void a_replay_gives_what_load_gives_and_then_ends(void) {
    lpms_sample loaded[4], replayed[4];
    lpms_sample_array *array;
    lpms_sensor *sensor;
    uint32_t count;

    OK(lpms_load("walk.csv", &array));
    OK(lpms_sample_array_copy(array, 0, loaded, 4, &count));
    OK(lpms_sample_array_free(array));
    CHECK(count == 3 && loaded[2].time == 0.02);
    CHECK(fabs(loaded[0].acc[2] - 9.80665) < 1e-5 && fabs(loaded[2].quat[3] - 0.8) < 1e-6);
    CHECK(!(loaded[0].fields & LPMS_FIELD_GYR) && isnan(loaded[0].gyr[0]));

    OK(lpms_sensor_open(REPLAY, LPMS_WAIT_FOREVER, &sensor));
    /* None of these may cost a sample. */
    FAILS(lpms_sensor_read(sensor, replayed, 4, LPMS_WAIT_FOREVER, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_read(sensor, NULL, 4, LPMS_WAIT_FOREVER, &count), INVALID_ARGUMENT);
    FAILS(lpms_sensor_read_rows(sensor, &loaded[3].time, 1, 0, 0, &count), INVALID_ARGUMENT);

    OK(lpms_sensor_read(sensor, replayed, 4, LPMS_WAIT_FOREVER, &count));
    CHECK(count == 3);
    for (uint32_t i = 0; i < count; i++) {
        size_t outputs = sizeof(lpms_sample) - offsetof(lpms_sample, gyr);
        CHECK(memcmp((char *)&loaded[i] + offsetof(lpms_sample, gyr),
                     (char *)&replayed[i] + offsetof(lpms_sample, gyr), outputs) == 0);
    }
    FAILS(lpms_sensor_read(sensor, replayed, 4, LPMS_WAIT_FOREVER, &count), END_OF_DATA);
    CHECK(count == 0);
    OK(lpms_sensor_close(sensor));
}

static double member(const lpms_sample *sample, const lpms_column *column, uint32_t element) {
    const void *start = (const char *)sample + column->offset;
    switch (column->scalar) {
    case LPMS_SCALAR_F64:
        return ((const double *)start)[element];
    case LPMS_SCALAR_U32:
        return ((const uint32_t *)start)[element];
    default:
        return ((const float *)start)[element];
    }
}

static void the_columns_describe_both_the_struct_and_the_row(void) {
    lpms_sample_array *array;
    lpms_sample sample;
    lpms_column column;
    double row[128];
    uint32_t count, next = 0;

    OK(lpms_load("walk.csv", &array));
    OK(lpms_sample_array_copy(array, 2, &sample, 1, &count));
    OK(lpms_sample_array_free(array));
    OK(lpms_sample_to_row(&sample, row, 128));
    for (uint32_t i = 0; i < lpms_column_count(); i++) {
        OK(lpms_column_get(i, &column));
        CHECK(column.first == next);
        for (uint32_t j = 0; j < column.width; j++, next++) {
            double expected = member(&sample, &column, j);
            CHECK(row[next] == expected || (isnan(row[next]) && isnan(expected)));
        }
    }
    CHECK(next == lpms_row_width());
    FAILS(lpms_column_get(lpms_column_count(), &column), INVALID_ARGUMENT);

    OK(lpms_column_get(7, &column));
    SAME_TEXT(column.name, "acc");
    SAME_TEXT(column.unit, "m/s^2");
    SAME_TEXT(column.elements, "x,y,z");
    CHECK(column.offset == offsetof(lpms_sample, acc) && column.field == LPMS_FIELD_ACC);
}

static void rows_have_the_callers_width(void) {
    lpms_sample_array *array;
    double narrow[3] = {7, 7, 7}, wide[2][128];
    uint32_t count;

    OK(lpms_load("walk.csv", &array));
    OK(lpms_sample_array_copy_rows(array, 1, narrow, 3, 1, &count));
    CHECK(count == 2 && narrow[0] == 0.01 && narrow[1] == 0.02 && narrow[2] == 7);
    OK(lpms_sample_array_copy_rows(array, 0, (double *)wide, 2, 128, &count));
    CHECK(count == 2 && isnan(wide[0][127]) && wide[1][0] == 0.01);
    OK(lpms_sample_array_copy_rows(array, UINT32_MAX, narrow, 3, 1, &count));
    CHECK(count == 0);
    OK(lpms_sample_array_free(array));
}

static void decoding_counts_a_damaged_frame(void) {
    static const uint8_t capture[] = PACKET DAMAGED PACKET;
    lpms_sample_array *array;
    lpms_sample sample;
    uint32_t count, bad_frames;

    OK(lpms_decode(capture, sizeof capture - 1, 3, TEMPERATURE_ONLY, NULL, &array));
    OK(lpms_sample_array_count(array, &count));
    OK(lpms_sample_array_bad_frames(array, &bad_frames));
    CHECK(count == 2 && bad_frames == 1);
    OK(lpms_sample_array_copy(array, 0, &sample, 1, &count));
    CHECK(sample.time == 2 && sample.temperature == 25 && sample.fields == LPMS_FIELD_TEMPERATURE);
    OK(lpms_sample_array_free(array));

    FAILS(lpms_decode(capture, 1, 256 + 3, TEMPERATURE_ONLY, "", &array), INVALID_ARGUMENT);
    CHECK(array == NULL);
    FAILS(lpms_decode(capture, 1, 3, TEMPERATURE_ONLY, "bits=8", &array), INVALID_ARGUMENT);
    FAILS(lpms_decode(NULL, 1, 3, TEMPERATURE_ONLY, "", &array), INVALID_ARGUMENT);
    FAILS(lpms_load("no-such-file.csv", &array), NOT_FOUND);
}

static void count_warnings(int32_t level, const char *message, void *count) {
    *(int *)count += level == LPMS_LOG_WARN && strstr(message, "no intact LPBUS") != NULL;
}

static void decode_noise(void) {
    lpms_sample_array *array;
    OK(lpms_decode((const uint8_t *)"noise", 5, 3, TEMPERATURE_ONLY, NULL, &array));
    OK(lpms_sample_array_free(array));
}

static void the_log_hook_gets_its_levels_until_removed(void) {
    static int warnings;
    OK(lpms_set_log_callback(LPMS_LOG_ERROR, count_warnings, &warnings));
    decode_noise();
    CHECK(warnings == 0);
    OK(lpms_set_log_callback(LPMS_LOG_WARN, count_warnings, &warnings));
    FAILS(lpms_set_log_callback(99, count_warnings, NULL), INVALID_ARGUMENT);
    decode_noise();
    OK(lpms_set_log_callback(0, NULL, NULL));
    decode_noise();
    CHECK(warnings == 1);
}

static void listing_probes_no_port_unasked(void) {
    lpms_port_list *list;
    lpms_port port;
    uint32_t count;

    OK(lpms_list(0, &list));
    OK(lpms_port_list_count(list, &count));
    for (uint32_t i = 0; i < count; i++) {
        OK(lpms_port_list_get(list, i, &port));
        CHECK(port.address[0] != '\0' && !port.probed);
    }
    FAILS(lpms_port_list_get(list, count, &port), INVALID_ARGUMENT);
    OK(lpms_port_list_free(list));
    FAILS(lpms_port_list_count(list, &count), CLOSED);
}

int main(void) {
    RUN(struct_sizes_never_change);
    RUN(numbers_have_names);
    RUN(the_simulated_models_are_listed_oldest_first);
    RUN(null_and_garbage_handles_are_refused);
    RUN(a_closed_handle_never_reaches_a_later_sensor);
    RUN(a_handle_of_another_type_is_refused_and_survives);
    RUN(a_failed_open_names_the_cause_and_gives_null);
    RUN(a_background_failure_is_reported_by_waiting);
    RUN(each_thread_has_its_own_last_error);
    RUN(a_replay_gives_what_load_gives_and_then_ends);
    RUN(the_columns_describe_both_the_struct_and_the_row);
    RUN(rows_have_the_callers_width);
    RUN(decoding_counts_a_damaged_frame);
    RUN(the_log_hook_gets_its_levels_until_removed);
    RUN(listing_probes_no_port_unasked);
    return any_failed;
}
