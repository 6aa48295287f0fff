/* configure [ADDRESS]: lists a sensor's settings, and changes two until its power is cut. */

#include <stdio.h>
#include <stdlib.h>

#include <lpms.h>

static lpms_sensor *sensor;

static void must(int32_t status) {
    if (status != LPMS_OK) {
        fprintf(stderr, "%s\n", lpms_last_error());
        lpms_sensor_close(sensor);
        exit(1);
    }
}

/* `names` are joined by commas; "" stands for all. */
static void print_settings(const char *names, const char *format) {
    lpms_value_list *values;
    uint32_t count;
    must(lpms_sensor_get_many(sensor, names, &values));
    must(lpms_value_list_count(values, &count));
    for (uint32_t i = 0; i < count; i++) {
        lpms_value value;
        must(lpms_value_list_get(values, i, &value));
        printf(format, value.name, value.text);
    }
    lpms_value_list_free(values);
}

int main(int argc, char **argv) {
    must(lpms_sensor_open(argc > 1 ? argv[1] : "sim:", LPMS_DEFAULT_OPEN_TIMEOUT_MS, &sensor));
    print_settings("", "%-26s %s\n");

    lpms_value_list *changes;
    must(lpms_value_list_new(&changes));
    must(lpms_value_list_add_text(changes, "rate", "50"));
    must(lpms_value_list_add_text(changes, "acc_range", "8"));
    must(lpms_sensor_set_many(sensor, changes, NULL));
    lpms_value_list_free(changes);

    print_settings("rate,acc_range", "%s is now %s\n");
    lpms_sensor_close(sensor);
    return 0;
}
