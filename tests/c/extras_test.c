/* The B2's log and the IG1P's GNSS. The argument names a file to write. */

#include <math.h>

#include "check.h"

#define PATIENCE_MS 60000

static const char *path;

static int says(lpms_text *text, const char *words) {
    char json[4096] = "";
    lpms_text_copy(text, json, sizeof json);
    return lpms_text_free(text) == LPMS_OK && strstr(json, words) != NULL;
}

static void the_log_is_erased_only_with_confirmation(void) {
    lpms_sensor *sensor;
    lpms_operation *download;
    lpms_text *text;
    int32_t done;

    OK(lpms_sensor_open("sim:lpms-b2?rate=10&logged=12", PATIENCE_MS, &sensor));
    OK(lpms_sensor_download_log(sensor, path, 0, &download));
    OK(lpms_operation_wait(download, PATIENCE_MS, &done));
    OK(lpms_operation_free(download));
    OK(lpms_describe(path, &text));
    CHECK(done && says(text, "\"samples\":12,"));
    FAILS(lpms_sensor_erase_log(sensor, 0), NOT_CONFIRMED);
    OK(lpms_sensor_log_status(sensor, &text));
    CHECK(says(text, "\"samples\":12,"));
    OK(lpms_sensor_erase_log(sensor, 1));
    OK(lpms_sensor_log_status(sensor, &text));
    CHECK(says(text, "\"samples\":0,"));
    OK(lpms_sensor_set_logging(sensor, 1));
    OK(lpms_sensor_log_status(sensor, &text));
    CHECK(says(text, "logging"));
    OK(lpms_sensor_close(sensor));
}

static void fixes_are_in_degrees(void) {
    lpms_sensor *sensor;
    lpms_fix fix;
    uint32_t count;

    OK(lpms_sensor_open("sim:lpms-ig1p?rate=10&uptime=10", PATIENCE_MS, &sensor));
    OK(lpms_sensor_next_fix(sensor, PATIENCE_MS, &fix, &count));
    CHECK(count == 1 && fabs(fix.latitude - 35.65) < 0.01 && fabs(fix.longitude - 139.7) < 0.01);
    FAILS(lpms_sensor_set_logging(sensor, 1), UNSUPPORTED);
    OK(lpms_sensor_close(sensor));
}

int main(int count, char **arguments) {
    path = arguments[count - 1];
    RUN(the_log_is_erased_only_with_confirmation);
    RUN(fixes_are_in_degrees);
    return any_failed;
}
