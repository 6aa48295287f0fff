/* The C program of the conformance test; tests/conformance/run has the format. */

#include <inttypes.h>
#include <lpms.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 43 };

static const uint8_t PACKET[] = {0x3A, 1, 0, 9,    0,    8, 0, 0xE8, 3,   0,
                                 0,    0, 0, 0xC8, 0x41, 6, 2, 0x0D, 0x0A};

static void must(int32_t status) {
    if (status != LPMS_OK) {
        fprintf(stderr, "%s\n", lpms_last_error());
        exit(1);
    }
}

static void print_error(const char *name, int32_t status) {
    printf("error %s %d\n", name, (int)status);
}

static void print_numbers(const char *label, const double *row, uint32_t count) {
    printf("%s", label);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &row[i], sizeof bits);
        if (isnan(row[i])) {
            printf(" nan");
        } else {
            printf(" %016" PRIx64, bits);
        }
    }
    printf("\n");
}

static void print_row(const char *label, const lpms_sample *sample) {
    double row[WIDTH];
    must(lpms_sample_to_row(sample, row, WIDTH));
    print_numbers(label, row, WIDTH);
}

static void print_and_free(const char *label, lpms_sample_array *array) {
    lpms_sample sample;
    uint32_t count;
    for (uint32_t i = 0; lpms_sample_array_copy(array, i, &sample, 1, &count) == LPMS_OK && count;
         i++) {
        print_row(label, &sample);
    }
    must(lpms_sample_array_free(array));
}

static const char *around(const char *format, const char *file) {
    static char text[4096];
    snprintf(text, sizeof text, format, file);
    return text;
}

static void control(lpms_sensor *sensor, const char *file) {
    const double baud = 115200, matrix[] = {1, 2, 0, 0, 1, 0, 0, 0, 1.5};
    lpms_setting_list *settings;
    lpms_value_list *changes;
    lpms_operation *calibration;
    lpms_value value;
    uint32_t count;
    int32_t effect, done;

    must(lpms_sensor_settings(sensor, &settings));
    must(lpms_setting_list_count(settings, &count));
    must(lpms_setting_list_free(settings));
    printf("settings %u\n", count);

    must(lpms_sensor_set_number(sensor, "rate", 200, &effect));
    must(lpms_sensor_get(sensor, "rate", &value));
    printf("set %d %.0f\n", (int)effect, value.numbers[0]);

    must(lpms_value_list_new(&changes));
    must(lpms_value_list_add_text(changes, "outputs", "acc,quat"));
    must(lpms_value_list_add_numbers(changes, "uart_baud", &baud, 1));
    must(lpms_sensor_set_many(sensor, changes, &effect));
    must(lpms_value_list_free(changes));
    must(lpms_sensor_get(sensor, "outputs", &value));
    printf("set_many %d %s\n", (int)effect, value.text);

    must(lpms_sensor_set_numbers(sensor, "soft_iron", matrix, 9, NULL));
    must(lpms_sensor_get(sensor, "soft_iron", &value));
    print_numbers("matrix", value.numbers, value.count);

    print_error("bad_name", lpms_sensor_get(sensor, "rat", &value));
    print_error("bad_value", lpms_sensor_set_number(sensor, "rate", 7, NULL));
    print_error("unsupported", lpms_sensor_get(sensor, "angle_unit", &value));
    print_error("unconfirmed", lpms_sensor_factory_reset(sensor, around("%s.toml", file), 0));
    print_error("exists", lpms_sensor_backup(sensor, file, 0));
    must(lpms_sensor_calibrate_gyro_bias(sensor, &calibration));
    must(lpms_operation_cancel(calibration));
    print_error("cancelled", lpms_operation_wait(calibration, LPMS_WAIT_FOREVER, &done));
    must(lpms_operation_free(calibration));
}

static double queued_in(lpms_group *group, uint32_t place) {
    lpms_sensor *sensor;
    lpms_stats stats;
    must(lpms_group_sensor(group, place, &sensor));
    must(lpms_sensor_stats(sensor, &stats));
    return stats.queued;
}

static void subscribe(const char *file) {
    static lpms_sample merged[20000];
    char addresses[8192];
    lpms_group *group;
    lpms_sensor *first;
    lpms_subscription *both, *one;
    uint32_t count, sources = 0;
    double queued, left, lost;

    snprintf(addresses, sizeof addresses,
             "replay:%s?speed=0&queue=600\nreplay:%s?speed=0&queue=600", file, file);
    must(lpms_group_open(addresses, LPMS_WAIT_FOREVER, &group));
    must(lpms_group_subscribe(group, &both));
    must(lpms_subscription_read(both, merged, 20000, LPMS_WAIT_FOREVER, &count));
    for (uint32_t i = 0; i < count; i++) {
        sources += merged[i].source;
    }
    must(lpms_subscription_counts(both, &queued, &lost));
    printf("subscribed %u %u %.0f %.0f\n", (unsigned)count, (unsigned)sources, lost, queued);
    must(lpms_group_sensor(group, 0, &first));
    must(lpms_sensor_subscribe(first, &one));
    must(lpms_subscription_counts(one, &queued, &lost));
    must(lpms_subscription_flush(one));
    must(lpms_subscription_counts(one, &left, &lost));
    must(lpms_sensor_flush(first));
    printf("flushed %.0f %.0f %.0f", queued, left, queued_in(group, 0));
    must(lpms_group_flush(group));
    printf(" %.0f\n", queued_in(group, 1));
    must(lpms_subscription_close(one));
    must(lpms_subscription_close(both));
    must(lpms_group_close(group));
}

static void groups_and_files(const char *file) {
    const char *scratch = getenv("LPMS_SCRATCH");
    char addresses[8192];
    lpms_group *group;
    lpms_sample samples[6];
    lpms_timing_list *list;
    lpms_timing timing;
    uint32_t count;
    double converted;

    snprintf(addresses, sizeof addresses, "replay:%s?speed=0\nreplay:%s?speed=0", file, file);
    must(lpms_group_open(addresses, LPMS_WAIT_FOREVER, &group));
    must(lpms_group_read(group, 40, samples, 6, LPMS_WAIT_FOREVER, &count));
    must(lpms_group_close(group));
    for (uint32_t i = 0; i < count; i++) {
        print_row("aligned", &samples[i]);
    }

    subscribe(file);

    const char *out = scratch ? around("%s/conformance.csv", scratch) : NULL;
    must(lpms_convert(file, out, 1, &converted));
    printf("convert %.0f\n", converted);
    print_error("no_overwrite", lpms_convert(file, out, 0, &converted));

    must(lpms_measure_timing(file, 0, &list));
    must(lpms_timing_list_get(list, 0, &timing));
    must(lpms_timing_list_free(list));
    printf("timing %.0f %.0f %u\n", timing.samples, timing.lost, timing.gaps_listed);
}

static void fusion(void) {
    enum { ROWS = 30, NUMBERS = 16 };
    double gyr[3 * ROWS], acc[3 * ROWS], mag[3 * ROWS], rows[ROWS * NUMBERS];
    lpms_filter *filter;
    lpms_estimate estimate;

    for (int i = 0; i < 3 * ROWS; i++) {
        gyr[i] = (double[]){0, 0, 0.5}[i % 3];
        acc[i] = (double[]){0, 3, 9}[i % 3];
        mag[i] = (double[]){20, 0, -40}[i % 3];
    }
    must(lpms_fuse(gyr, acc, mag, NULL, ROWS, 100, NULL, 0, rows, NUMBERS));
    print_numbers("fuse", &rows[(ROWS - 1) * NUMBERS], NUMBERS);

    must(lpms_filter_new("mode=gyr_acc", &filter));
    for (int i = 0; i < ROWS; i++) {
        must(lpms_filter_update(filter, i / 100.0, gyr, acc, mag, &estimate));
    }
    must(lpms_filter_free(filter));
    memcpy(rows, &estimate, sizeof estimate);
    print_numbers("filter", rows, NUMBERS);
}

static void fits(void) {
    enum { ROWS = 500 };
    double rest[3 * ROWS];
    lpms_fit fit;

    for (int i = 0; i < 3 * ROWS; i++) {
        rest[i] = (double[]){0.125, -0.125, 0.0625, 0.12890625, -0.125, 0.0625}[i % 6];
    }
    must(lpms_fit_calibration(LPMS_PROCEDURE_GYRO_BIAS, rest, NULL, ROWS, 0, 0, &fit));
    print_numbers("fit", fit.offset, 3);
    print_error("bad_fit",
                lpms_fit_calibration(LPMS_PROCEDURE_MAGNETOMETER, rest, NULL, ROWS, 0, 0, &fit));
}

static void decode_file(const char *path, uint32_t generation, const char *options) {
    uint8_t bytes[1024];
    lpms_sample_array *array;
    FILE *file = fopen(path, "rb");
    const size_t length = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    if (file) {
        fclose(file);
    }
    must(lpms_decode(bytes, (uint32_t)length, generation, 0, options, &array));
    print_and_free("decode", array);
}

static uint32_t measure_and_free(lpms_text *text) {
    uint32_t size;
    must(lpms_text_size(text, &size));
    must(lpms_text_free(text));
    return size - 1;
}

static void links(void) {
    lpms_port_list *list;
    lpms_port port;
    lpms_sensor *sensor;
    lpms_info info;
    lpms_text *own, *stated;

    decode_file("tests/fixtures/ascii.txt", 0, NULL);
    decode_file("tests/fixtures/sequential.log", 1, "mode=sequential&id=1");
    must(lpms_scan("sim:lpms-cu2?link=can", 0, 2000, &list));
    must(lpms_port_list_get(list, 0, &port));
    must(lpms_port_list_free(list));
    printf("scan %s\n", port.address);
    print_error("bad_place", lpms_scan("nonsense:", 0, 0, &list));
    must(lpms_sensor_open(around("%s&generation=2", port.address), LPMS_WAIT_FOREVER, &sensor));
    must(lpms_sensor_info(sensor, &info));
    printf("can %u\n", info.generation);
    must(lpms_sensor_dbc(sensor, &own));
    must(lpms_sensor_close(sensor));
    must(lpms_dbc("mode=canopen&generation=1", &stated));
    printf("dbc %u %u\n", measure_and_free(own), measure_and_free(stated));
}

int main(int argc, char **argv) {
    const char *file = argc > 1 ? argv[1] : "";
    lpms_sensor *sensor;
    lpms_sample_array *array;
    lpms_sample sample;
    lpms_info info;
    lpms_stats stats;
    lpms_event event;
    uint32_t count;
    int32_t status;

    must(lpms_sensor_open(around("replay:%s?speed=0", file), LPMS_WAIT_FOREVER, &sensor));
    must(lpms_sensor_info(sensor, &info));
    printf("info %u %u %u %.0f\n", info.generation, info.sensor_id, info.fields, info.rate);
    while ((status = lpms_sensor_read(sensor, &sample, 1, LPMS_WAIT_FOREVER, &count)) == LPMS_OK) {
        print_row("replay", &sample);
    }
    print_error("end_of_data", status);
    must(lpms_sensor_stats(sensor, &stats));
    printf("stats %.0f %.0f\n", stats.received, stats.lost);
    must(lpms_sensor_close(sensor));

    must(lpms_sensor_open(around("replay:%s?loop=1", file), LPMS_WAIT_FOREVER, &sensor));
    print_error("poll_replay", lpms_sensor_poll(sensor, &sample));
    must(lpms_sensor_close(sensor));
    print_error("closed", lpms_sensor_read(sensor, &sample, 1, 0, &count));

    must(lpms_load(file, &array));
    print_and_free("load", array);
    must(lpms_decode(PACKET, sizeof PACKET, 3, 1 << 16, NULL, &array));
    print_and_free("decode", array);
    print_error("bad_generation", lpms_decode(PACKET, sizeof PACKET, 4, 1 << 16, NULL, &array));
    print_error("bad_address", lpms_sensor_open("nonsense:", 0, &sensor));
    print_error("missing_file", lpms_load(around("%s.missing", file), &array));

    must(lpms_sensor_open("sim:", LPMS_WAIT_FOREVER, &sensor));
    must(lpms_sensor_info(sensor, &info));
    printf("sim %u %s %s\n", info.generation, info.model, info.firmware);
    control(sensor, file);
    must(lpms_sensor_next_event(sensor, LPMS_WAIT_FOREVER, &event, &count));
    printf("event %d\n", (int)event.kind);
    groups_and_files(file);
    fusion();
    fits();
    links();
    return lpms_sensor_close(sensor);
}
