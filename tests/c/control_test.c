/* control_test FOLDER: settings, actions and operations on simulated sensors. Writes to FOLDER. */

#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <unistd.h>

#include "check.h"

static const double SHEARED[] = {1, 2, 0, 0, 1, 0, 0, 0, 1.5};

static lpms_sensor *sensor;

/* Opens `address` in place of the sensor before. */
static int32_t use(const char *address) {
    lpms_sensor_close(sensor);
    return lpms_sensor_open(address, LPMS_WAIT_FOREVER, &sensor);
}

static int reads(const char *name, const char *text) {
    lpms_value value;
    return lpms_sensor_get(sensor, name, &value) == LPMS_OK && strcmp(value.text, text) == 0;
}

static void settings_describe_themselves(void) {
    lpms_setting_list *list;
    lpms_setting setting;
    uint32_t all, own, index = 0;
    OK(lpms_settings(&list));
    OK(lpms_setting_list_count(list, &all));
    OK(lpms_setting_list_free(list));

    OK(use("sim:"));
    OK(lpms_sensor_settings(sensor, &list));
    OK(lpms_setting_list_count(list, &own));
    CHECK(own < all);
    do {
        OK(lpms_setting_list_get(list, index++, &setting));
    } while (strcmp(setting.name, "acc_range") != 0);
    SAME_TEXT(setting.unit, "g");
    SAME_TEXT(setting.allowed, "2,4,8,16");
    SAME_TEXT(lpms_kind_name(setting.kind), "number");
    SAME_TEXT(lpms_role_name(setting.role), "setting");
    SAME_TEXT(lpms_effect_name(setting.effect), "immediate");
    CHECK(setting.count == 1 && isnan(setting.minimum) && isnan(setting.maximum));
    CHECK(!*lpms_kind_name(-1) && !*lpms_role_name(99) && !*lpms_effect_name(99));
    FAILS(lpms_setting_list_get(list, own, &setting), INVALID_ARGUMENT);
    FAILS(lpms_setting_list_get(list, 0, NULL), INVALID_ARGUMENT);
    OK(lpms_setting_list_free(list));
}

static void each_form_of_value_reads_back(void) {
    lpms_value value;
    int32_t effect;
    OK(use("sim:"));
    OK(lpms_sensor_set_number(sensor, "gyr_autocalibration", 0, &effect));
    OK(lpms_sensor_get(sensor, "gyr_autocalibration", &value));
    CHECK(effect == LPMS_EFFECT_IMMEDIATE && value.form == LPMS_VALUE_SWITCH &&
          value.numbers[0] == 0);

    OK(lpms_sensor_set_text(sensor, "uart_baud", "115200", &effect));
    OK(lpms_sensor_get(sensor, "uart_baud", &value));
    CHECK(effect == LPMS_EFFECT_AFTER_REBOOT && value.form == LPMS_VALUE_NUMBER &&
          value.numbers[0] == 115200);

    OK(lpms_sensor_set_text(sensor, "outputs", "quat,acc", NULL));
    OK(lpms_sensor_get(sensor, "outputs", &value));
    CHECK(value.form == LPMS_VALUE_WORDS && value.count == 0);
    SAME_TEXT(value.text, "acc,quat");

    OK(lpms_sensor_set_numbers(sensor, "soft_iron", SHEARED, 9, NULL));
    OK(lpms_sensor_get(sensor, "soft_iron", &value));
    CHECK(value.form == LPMS_VALUE_NUMBERS && value.count == 9 && isnan(value.numbers[9]));
    CHECK(memcmp(value.numbers, SHEARED, sizeof SHEARED) == 0);

    OK(lpms_sensor_get(sensor, "model", &value));
    CHECK(value.form == LPMS_VALUE_TEXT);
    SAME_TEXT(value.text, "LPMS-CU2");
}

static void a_list_is_applied_whole_or_not_at_all(void) {
    const double rate = 50;
    lpms_value_list *list;
    lpms_value value;
    uint32_t count;
    OK(use("sim:"));
    OK(lpms_value_list_new(&list));
    OK(lpms_value_list_add_numbers(list, "rate", &rate, 1));
    OK(lpms_value_list_add_text(list, "acc_range", "8"));
    OK(lpms_sensor_set_many(sensor, list, NULL));
    OK(lpms_sensor_set_number(sensor, "rate", 25, NULL));
    OK(lpms_value_list_add_text(list, "gyr_range", "3"));
    FAILS(lpms_sensor_set_many(sensor, list, NULL), INVALID_ARGUMENT);
    SAYS("2000");
    OK(lpms_value_list_free(list));

    OK(lpms_sensor_get_many(sensor, "acc_range, rate", &list));
    OK(lpms_value_list_count(list, &count));
    OK(lpms_value_list_get(list, 1, &value));
    CHECK(count == 2 && value.numbers[0] == 25 && reads("acc_range", "8"));
    SAME_TEXT(value.name, "rate");
    FAILS(lpms_value_list_get(list, 2, &value), INVALID_ARGUMENT);
    OK(lpms_value_list_free(list));
}

static void bad_arguments_are_refused(void) {
    lpms_value_list *list;
    lpms_value value;
    OK(use("sim:"));
    FAILS(lpms_sensor_get_many(sensor, "rate,rat", &list), INVALID_ARGUMENT);
    CHECK(list == NULL);
    FAILS(lpms_sensor_get(sensor, "angle_unit", &value), UNSUPPORTED);
    SAYS("LPMS-CU2");
    FAILS(lpms_sensor_set_number(sensor, "rate", NAN, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_set_numbers(sensor, "soft_iron", SHEARED, 8, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_set_offset(sensor, 99), INVALID_ARGUMENT);
    FAILS(lpms_sensor_restore(sensor, "absent.toml", 1u << 31, NULL), INVALID_ARGUMENT);

    FAILS(lpms_settings(NULL), INVALID_ARGUMENT);
    FAILS(lpms_value_list_new(NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_get(sensor, NULL, &value), INVALID_ARGUMENT);
    FAILS(lpms_sensor_get(sensor, "rate", NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_get_many(sensor, NULL, &list), INVALID_ARGUMENT);
    FAILS(lpms_sensor_set_text(sensor, "rate", NULL, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_set_numbers(sensor, "soft_iron", NULL, 9, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_set_many(sensor, NULL, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_calibrate_gyro_bias(sensor, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_backup(sensor, NULL, 1), INVALID_ARGUMENT);
    FAILS(lpms_sensor_restore(sensor, NULL, 0, NULL), INVALID_ARGUMENT);
    FAILS(lpms_sensor_factory_reset(sensor, NULL, 1), INVALID_ARGUMENT);
}

static void all_calls_give(int32_t error, lpms_sensor *dead, lpms_setting_list *settings,
                           lpms_value_list *values, lpms_operation *operation) {
    lpms_setting_list *new_settings;
    lpms_value_list *new_values;
    lpms_operation *new_operation;
    lpms_setting setting;
    lpms_value value;
    lpms_progress progress;
    uint32_t count;
    int32_t done;
    CHECK(lpms_sensor_settings(dead, &new_settings) == error);
    CHECK(lpms_sensor_get(dead, "rate", &value) == error);
    CHECK(lpms_sensor_get_many(dead, "", &new_values) == error);
    CHECK(lpms_sensor_set_text(dead, "rate", "50", NULL) == error);
    CHECK(lpms_sensor_set_number(dead, "rate", 50, NULL) == error);
    CHECK(lpms_sensor_set_numbers(dead, "soft_iron", SHEARED, 9, NULL) == error);
    CHECK(lpms_sensor_set_many(dead, values, NULL) == error);
    CHECK(lpms_sensor_save(dead) == error);
    CHECK(lpms_sensor_set_offset(dead, LPMS_OFFSET_HEADING) == error);
    CHECK(lpms_sensor_clear_offset(dead) == error);
    CHECK(lpms_sensor_reset_time(dead) == error);
    CHECK(lpms_sensor_arm_trigger(dead, 1) == error);
    CHECK(lpms_sensor_self_test(dead, 1) == error);
    CHECK(lpms_sensor_calibrate_gyro_bias(dead, &new_operation) == error);
    CHECK(lpms_sensor_backup(dead, "dead.toml", 0) == error);
    CHECK(lpms_sensor_restore(dead, "dead.toml", 0, NULL) == error);
    CHECK(lpms_sensor_factory_reset(dead, "dead.toml", 1) == error);
    CHECK(lpms_sensor_upload(dead, "a.bin", LPMS_TARGET_FIRMWARE, "dead.toml", 1, &new_operation) ==
          error);
    CHECK(lpms_setting_list_count(settings, &count) == error);
    CHECK(lpms_setting_list_get(settings, 0, &setting) == error);
    CHECK(lpms_setting_list_free(settings) == error);
    CHECK(lpms_value_list_add_text(values, "rate", "50") == error);
    CHECK(lpms_value_list_add_numbers(values, "soft_iron", SHEARED, 9) == error);
    CHECK(lpms_value_list_count(values, &count) == error);
    CHECK(lpms_value_list_get(values, 0, &value) == error);
    CHECK(lpms_value_list_free(values) == error);
    CHECK(lpms_operation_progress(operation, &progress) == error);
    CHECK(lpms_operation_wait(operation, 0, &done) == error);
    CHECK(lpms_operation_cancel(operation) == error);
    CHECK(lpms_operation_free(operation) == error);
}

static void null_foreign_and_freed_handles_are_refused(void) {
    lpms_setting_list *settings;
    lpms_value_list *values;
    lpms_operation *operation;
    all_calls_give(LPMS_ERROR_INVALID_ARGUMENT, NULL, NULL, NULL, NULL);

    OK(use("sim:?motion=still"));
    OK(lpms_settings(&settings));
    OK(lpms_value_list_new(&values));
    OK(lpms_sensor_calibrate_gyro_bias(sensor, &operation));
    all_calls_give(LPMS_ERROR_INVALID_ARGUMENT, (void *)operation, (void *)values, (void *)settings,
                   (void *)sensor);

    OK(lpms_setting_list_free(settings));
    OK(lpms_value_list_free(values));
    OK(lpms_operation_free(operation));
    OK(lpms_sensor_close(sensor));
    all_calls_give(LPMS_ERROR_CLOSED, sensor, settings, values, operation);
}

static void a_backup_outlasts_a_factory_reset(void) {
    OK(use("sim:"));
    OK(lpms_sensor_set_number(sensor, "rate", 50, NULL));
    OK(lpms_sensor_set_text(sensor, "hard_iron", "1,2,3", NULL));
    OK(lpms_sensor_save(sensor));
    FAILS(lpms_sensor_factory_reset(sensor, "reset.toml", 0), NOT_CONFIRMED);
    OK(lpms_sensor_factory_reset(sensor, "reset.toml", 1));
    FAILS(lpms_sensor_backup(sensor, "reset.toml", 0), ALREADY_EXISTS);
    OK(lpms_sensor_restore(sensor, "reset.toml", LPMS_RESTORE_SKIP_SETTINGS, NULL));
    CHECK(reads("hard_iron", "1,2,3") && reads("rate", "100"));
    OK(lpms_sensor_restore(sensor, "reset.toml", 0, NULL));
    CHECK(reads("rate", "50"));
    OK(lpms_sensor_backup(sensor, "reset.toml", 1));
}

static void actions_reach_the_sensor(void) {
    lpms_sample sample;
    uint32_t flags;
    OK(use("sim:?motion=still"));
    OK(lpms_sensor_set_offset(sensor, LPMS_OFFSET_ALIGNMENT));
    OK(lpms_sensor_poll(sensor, &sample));
    CHECK(fabs(sample.quat[0]) > 0.999);
    OK(lpms_sensor_clear_offset(sensor));
    OK(lpms_sensor_reset_time(sensor));
    OK(lpms_sensor_arm_trigger(sensor, 1));
    OK(lpms_sensor_arm_trigger(sensor, 0));
    OK(lpms_sensor_self_test(sensor, 1));
    OK(lpms_sensor_status(sensor, &flags));
    CHECK(flags & LPMS_STATUS_SELF_TEST);
}

static void a_cancelled_operation_outlives_its_sensor(void) {
    lpms_operation *operation;
    int32_t done;
    OK(use("sim:lpms-cu?motion=still"));
    OK(lpms_sensor_calibrate_gyro_bias(sensor, &operation));
    OK(lpms_operation_wait(operation, 0, &done));
    CHECK(!done);
    OK(lpms_operation_cancel(operation));
    FAILS(lpms_operation_wait(operation, LPMS_WAIT_FOREVER, &done), CANCELLED);
    OK(lpms_sensor_close(sensor));
    FAILS(lpms_operation_wait(operation, 0, &done), CANCELLED);
    OK(lpms_operation_free(operation));
}

static void an_upload_needs_confirmation(void) {
    static const uint8_t image[10240] = {0x00, 0x00, 0x01, 0x20, 0x91, 0x01, 0x06, 0x08};
    lpms_operation *upload;
    lpms_progress progress;
    int32_t done;
    FILE *file = fopen("a.bin", "wb");
    CHECK(file && fwrite(image, sizeof image, 1, file) == 1 && fclose(file) == 0);

    OK(use("sim:lpms-cu"));
    FAILS(lpms_sensor_upload(sensor, "a.bin", 99, "a.toml", 1, &upload), INVALID_ARGUMENT);
    FAILS(lpms_sensor_upload(sensor, "a.bin", LPMS_TARGET_BOOTLOADER, "a.toml", 0, &upload),
          NOT_CONFIRMED);
    CHECK(upload == NULL && access("a.toml", F_OK) != 0);
    OK(lpms_sensor_upload(sensor, "a.bin", LPMS_TARGET_BOOTLOADER, "a.toml", 1, &upload));
    OK(lpms_operation_wait(upload, LPMS_WAIT_FOREVER, &done));
    OK(lpms_operation_progress(upload, &progress));
    CHECK(done && progress.fraction == 1 && access("a.toml", F_OK) == 0);
    SAME_TEXT(progress.stage, "done");
    OK(lpms_operation_free(upload));
}

int main(int argc, char **argv) {
    if (argc != 2 || chdir(argv[1]) != 0) {
        fputs("usage: control_test FOLDER\n", stderr);
        return 2;
    }
    RUN(settings_describe_themselves);
    RUN(each_form_of_value_reads_back);
    RUN(a_list_is_applied_whole_or_not_at_all);
    RUN(bad_arguments_are_refused);
    RUN(null_foreign_and_freed_handles_are_refused);
    RUN(a_backup_outlasts_a_factory_reset);
    RUN(actions_reach_the_sensor);
    RUN(a_cancelled_operation_outlives_its_sensor);
    RUN(an_upload_needs_confirmation);
    lpms_sensor_close(sensor);
    return any_failed;
}
