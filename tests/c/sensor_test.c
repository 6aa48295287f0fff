/* sensor_test PORT GENERATION: one session, in order, with the simulated sensor on PORT. */

#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "check.h"

enum { BATCH = 20, PATIENCE_MS = 60000 };

static const char *port;
static uint32_t generation;
static lpms_sensor *sensor;

/* What other threads tell the tests. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int callbacks, callback_threads_ended;
static pthread_key_t on_thread_end;

static int add(int *counter, int amount) {
    int value;
    pthread_mutex_lock(&lock);
    value = *counter += amount;
    pthread_mutex_unlock(&lock);
    return value;
}

static void sleep_ms(long milliseconds) {
    struct timespec span = {0, milliseconds * 1000000};
    nanosleep(&span, NULL);
}

static int reaches(int *counter, int target) {
    for (int waited = 0; add(counter, 0) < target && waited < PATIENCE_MS; waited += 10) {
        sleep_ms(10);
    }
    return add(counter, 0) >= target;
}

static void note_thread_end(void *counter) {
    add(counter, 1);
}

static void drain(void) {
    lpms_sample samples[BATCH];
    uint32_t count;
    do {
        OK(lpms_sensor_read(sensor, samples, BATCH, 0, &count));
    } while (count == BATCH);
}

static void a_port_name_is_enough(void) {
    lpms_info info;
    int32_t state;
    OK(lpms_sensor_open(port, PATIENCE_MS, &sensor));
    OK(lpms_sensor_info(sensor, &info));
    SAME_TEXT(info.address, port);
    CHECK(info.generation == generation && strncmp(info.model, "LPMS", 4) == 0);
    CHECK(info.rate > 0 && info.baud > 0 && (info.fields & LPMS_FIELD_QUAT));
    OK(lpms_sensor_state(sensor, &state));
    CHECK(state == LPMS_STATE_STREAMING);
}

/* The world's z component of `acc` less `lin_acc`. */
static double gravity(const lpms_sample *sample) {
    double w = sample->quat[0], x = sample->quat[1], y = sample->quat[2], z = sample->quat[3];
    double up[3] = {2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)}, sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        double motion = sample->fields & LPMS_FIELD_LIN_ACC ? sample->lin_acc[axis] : 0;
        sum += up[axis] * (sample->acc[axis] - motion);
    }
    return sum;
}

static void samples_come_in_order_with_gravity_up(void) {
    lpms_sample samples[BATCH];
    lpms_stats stats;
    uint32_t count;
    OK(lpms_sensor_read(sensor, samples, BATCH, LPMS_WAIT_FOREVER, &count));
    CHECK(count == BATCH);
    for (uint32_t i = 1; i < count; i++) {
        CHECK(samples[i].time > samples[i - 1].time);
        CHECK(fabs(gravity(&samples[i]) - 9.81) < 2);
    }
    OK(lpms_sensor_stats(sensor, &stats));
    CHECK(stats.received >= BATCH && stats.reconnects == 0);
}

static void waiting_and_peeking_take_nothing(void) {
    lpms_sample newest;
    double times[2];
    uint32_t count;
    int32_t ready;
    OK(lpms_sensor_wait(sensor, 3, LPMS_WAIT_FOREVER, &ready));
    OK(lpms_sensor_latest(sensor, &newest, &count));
    CHECK(ready == 1 && count == 1);
    OK(lpms_sensor_read_rows(sensor, times, 2, 1, 0, &count));
    CHECK(count == 2 && times[0] < times[1] && times[1] <= newest.time);
}

static void a_paused_sensor_is_quiet_but_can_be_polled(void) {
    lpms_sample polled, next;
    uint32_t count, status;
    int32_t state;
    OK(lpms_sensor_pause(sensor));
    OK(lpms_sensor_state(sensor, &state));
    OK(lpms_sensor_status(sensor, &status));
    CHECK(state == LPMS_STATE_PAUSED && !(status & LPMS_STATUS_STREAMING));
    drain();
    OK(lpms_sensor_poll(sensor, &polled));
    OK(lpms_sensor_read(sensor, &next, 1, 50, &count));
    CHECK(count == 0);

    OK(lpms_sensor_resume(sensor));
    OK(lpms_sensor_read(sensor, &next, 1, PATIENCE_MS, &count));
    CHECK(count == 1 && next.time >= polled.time);
}

static void count_sample(const lpms_sample *sample, void *counter) {
    pthread_setspecific(on_thread_end, &callback_threads_ended);
    add(counter, (sample->fields & LPMS_FIELD_QUAT) != 0);
}

static void a_callback_gets_samples_until_removed(void) {
    OK(lpms_sensor_set_callback(sensor, count_sample, &callbacks));
    CHECK(reaches(&callbacks, 3));
    OK(lpms_sensor_set_callback(sensor, NULL, NULL));
    CHECK(add(&callback_threads_ended, 0) == 1);
}

static void *read_for_ever(void *status) {
    lpms_sample sample;
    uint32_t count;
    *(int32_t *)status = lpms_sensor_read(sensor, &sample, 1, LPMS_WAIT_FOREVER, &count);
    return NULL;
}

static void closing_wakes_a_blocked_read(void) {
    static int32_t status;
    pthread_t reader;
    OK(lpms_sensor_pause(sensor));
    drain();
    CHECK(pthread_create(&reader, NULL, read_for_ever, &status) == 0);
    /* Time for the reader to block. If it has not, the outcome must be the same. */
    sleep_ms(200);
    OK(lpms_sensor_close(sensor));
    pthread_join(reader, NULL);
    CHECK(status == LPMS_ERROR_CLOSED);
    FAILS(lpms_sensor_close(sensor), CLOSED);
}

static void the_port_reopens_in_the_background_with_an_override(void) {
    char address[256];
    lpms_info info;
    int32_t connected;
    snprintf(address, sizeof address, "%s?turn_heading=1", port);
    OK(lpms_sensor_start(address, LPMS_WAIT_FOREVER, &sensor));
    OK(lpms_sensor_wait_connected(sensor, PATIENCE_MS, &connected));
    OK(lpms_sensor_info(sensor, &info));
    CHECK(connected == 1 && info.turn_heading == 1 && info.turn_heading_basis == LPMS_BASIS_USER);
    CHECK(info.negate_acc_basis != LPMS_BASIS_USER);
}

static void close_own_sensor(const lpms_sample *sample, void *successes) {
    (void)sample;
    pthread_setspecific(on_thread_end, &callback_threads_ended);
    add(successes, lpms_sensor_close(sensor) == LPMS_OK);
}

static void a_callback_may_close_its_sensor(void) {
    static int successes;
    OK(lpms_sensor_set_callback(sensor, close_own_sensor, &successes));
    CHECK(reaches(&callback_threads_ended, 2) && add(&successes, 0) == 1);
    FAILS(lpms_sensor_close(sensor), CLOSED);
}

/* Last, so that the unjoinable thread of the test above is gone when leaks are counted. */
static void closing_joins_the_callback(void) {
    int seen = add(&callbacks, 0);
    OK(lpms_sensor_open(port, PATIENCE_MS, &sensor));
    OK(lpms_sensor_set_callback(sensor, count_sample, &callbacks));
    CHECK(reaches(&callbacks, seen + 1));
    OK(lpms_sensor_close(sensor));
    CHECK(add(&callback_threads_ended, 0) == 3);
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: sensor_test PORT GENERATION\n", stderr);
        return 2;
    }
    port = argv[1];
    generation = (uint32_t)atoi(argv[2]);
    pthread_key_create(&on_thread_end, note_thread_end);

    RUN(a_port_name_is_enough);
    RUN(samples_come_in_order_with_gravity_up);
    RUN(waiting_and_peeking_take_nothing);
    RUN(a_paused_sensor_is_quiet_but_can_be_polled);
    RUN(a_callback_gets_samples_until_removed);
    RUN(closing_wakes_a_blocked_read);
    RUN(the_port_reopens_in_the_background_with_an_override);
    RUN(a_callback_may_close_its_sensor);
    RUN(closing_joins_the_callback);
    return any_failed;
}
