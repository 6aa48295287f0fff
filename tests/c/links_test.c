/* CAN and pipes, as far as they show in this interface. */

#include <stdlib.h>

#include "check.h"

#define BUS "sim:lpms-cu2?link=can"
#define PATIENCE_MS 60000

static void a_scan_hears_a_broadcast(void) {
    lpms_port_list *list;
    lpms_port port;
    int32_t result = LPMS_ERROR_NOT_FOUND;

    /* A busy machine needs longer. */
    for (int32_t ms = 200; result != LPMS_OK && ms < PATIENCE_MS; ms *= 2) {
        OK(lpms_scan(BUS, 0, ms, &list));
        result = lpms_port_list_get(list, 0, &port);
        OK(lpms_port_list_free(list));
    }
    OK(result);
    SAME_TEXT(port.address, BUS "&id=1&mode=sequential");
    CHECK(!port.probed);
}

static void a_sensor_streams_and_describes_itself(void) {
    lpms_sensor *sensor;
    lpms_sample sample;
    lpms_text *text;
    uint32_t count;

    /* At 100 Hz under Valgrind, the simulator falls behind and answers too late. */
    OK(lpms_sensor_open(BUS "&rate=10", PATIENCE_MS, &sensor));
    OK(lpms_sensor_read(sensor, &sample, 1, LPMS_WAIT_FOREVER, &count));
    CHECK(sample.sensor_id == 1);
    OK(lpms_sensor_dbc(sensor, &text));
    OK(lpms_sensor_close(sensor));
    OK(lpms_text_size(text, &count));
    CHECK(count > 100);
    OK(lpms_text_free(text));
    FAILS(lpms_sensor_dbc(sensor, &text), CLOSED);
    CHECK(text == NULL);
}

static void a_failed_scan_gives_null(void) {
    lpms_port_list *list;
    FAILS(lpms_scan(NULL, 0, 0, &list), INVALID_ARGUMENT);
    FAILS(lpms_scan(BUS, 0, LPMS_WAIT_FOREVER, &list), INVALID_ARGUMENT);
    FAILS(lpms_scan("nonsense:", 0, 0, &list), INVALID_ADDRESS);
    CHECK(list == NULL);
}

static void text_is_copied_whole_or_not_at_all(void) {
    lpms_text *text;
    uint32_t size;

    FAILS(lpms_dbc(NULL, &text), INVALID_ARGUMENT);
    OK(lpms_dbc("mode=canopen&generation=2&id=1", &text));
    OK(lpms_text_size(text, &size));
    char *buffer = malloc(size);
    buffer[0] = '?';
    FAILS(lpms_text_copy(text, NULL, size), INVALID_ARGUMENT);
    FAILS(lpms_text_copy(text, buffer, size - 1), INVALID_ARGUMENT);
    CHECK(buffer[0] == '?');
    OK(lpms_text_copy(text, buffer, size));
    CHECK(strlen(buffer) == size - 1 && strstr(buffer, "BO_ 385 ") != NULL);
    free(buffer);
    OK(lpms_text_free(text));
    FAILS(lpms_text_size(text, &size), CLOSED);
}

static void the_bus_errors_have_names(void) {
    SAME_TEXT(lpms_error_name(LPMS_ERROR_BUS_OFF), "bus_off");
    SAME_TEXT(lpms_error_name(LPMS_ERROR_INTERFACE_DOWN), "interface_down");
}

/* A real pipe's far end is tested in the other languages. This one never answers. */
static void a_pipe_gives_the_requests_until_it_is_closed(void) {
    lpms_pipe *pipe;
    lpms_text *text;
    lpms_sensor *sensor;
    char address[32];
    uint8_t bytes[4];
    uint32_t count;

    OK(lpms_pipe_new(&pipe));
    OK(lpms_pipe_address(pipe, &text));
    OK(lpms_text_copy(text, address, sizeof address));
    OK(lpms_text_free(text));
    OK(lpms_pipe_take(pipe, bytes, sizeof bytes, 0, &count));
    CHECK(count == 0);
    OK(lpms_sensor_start(address, PATIENCE_MS, &sensor));
    OK(lpms_pipe_take(pipe, bytes, sizeof bytes, PATIENCE_MS, &count));
    CHECK(count == sizeof bytes && bytes[0] == ':');
    OK(lpms_pipe_feed(pipe, bytes, count));
    FAILS(lpms_pipe_feed(pipe, NULL, 1), INVALID_ARGUMENT);
    OK(lpms_pipe_interrupt(pipe));
    OK(lpms_sensor_close(sensor));
    OK(lpms_pipe_close(pipe));
    FAILS(lpms_pipe_take(pipe, bytes, sizeof bytes, 0, &count), CLOSED);
}

int main(void) {
    RUN(a_scan_hears_a_broadcast);
    RUN(a_sensor_streams_and_describes_itself);
    RUN(a_failed_scan_gives_null);
    RUN(text_is_copied_whole_or_not_at_all);
    RUN(the_bus_errors_have_names);
    RUN(a_pipe_gives_the_requests_until_it_is_closed);
    return any_failed;
}
