/* Fusion and calibration through the C interface. */

#include <math.h>

#include "check.h"

static const double STILL[] = {0, 0, 0}, TILTED[] = {0, 7, 7};

static void a_narrow_row_is_not_overrun(void) {
    double row[6] = {0, 0, 0, 0, 0, -1};
    OK(lpms_fuse(STILL, TILTED, NULL, NULL, 1, 100, NULL, 0, row, 5));
    CHECK(fabs(row[4] - atan(1)) < 1e-6 && row[5] == -1);
    FAILS(lpms_fuse(STILL, NULL, NULL, NULL, 1, 100, NULL, 0, row, 5), INVALID_ARGUMENT);
}

static void filter_calls_give(lpms_filter *filter, int32_t result) {
    lpms_estimate estimate;
    CHECK(lpms_filter_update(filter, 0, STILL, TILTED, NULL, &estimate) == result);
    CHECK(lpms_filter_set_offset(filter, LPMS_OFFSET_HEADING) == result);
    CHECK(lpms_filter_clear_offset(filter) == result);
    CHECK(lpms_filter_free(filter) == result);
}

static void null_and_freed_filters_are_refused(void) {
    lpms_filter *filter;
    FAILS(lpms_filter_new("mode=best", &filter), INVALID_ARGUMENT);
    SAYS("gyr_acc_mag");
    filter_calls_give(filter, LPMS_ERROR_INVALID_ARGUMENT);
    OK(lpms_filter_new(NULL, &filter));
    filter_calls_give(filter, LPMS_OK);
    filter_calls_give(filter, LPMS_ERROR_CLOSED);
}

static void a_fit_checks_its_arguments(void) {
    lpms_fit fit;
    FAILS(lpms_fit_calibration(99, STILL, NULL, 1, 0, 0, &fit), INVALID_ARGUMENT);
    FAILS(lpms_fit_calibration(LPMS_PROCEDURE_GYRO_BIAS, NULL, NULL, 1, 0, 0, &fit),
          INVALID_ARGUMENT);
    FAILS(lpms_fit_calibration(LPMS_PROCEDURE_MAGNETOMETER, TILTED, NULL, 1, 0, 0, &fit),
          BAD_MEASUREMENT);
    SAME_TEXT(lpms_procedure_name(99), "");
}

static void calibration_calls_give(lpms_calibration *calibration, int32_t result) {
    lpms_calibration_status status;
    lpms_fit fit;
    double point[3];
    uint32_t count;
    int32_t done;
    CHECK(lpms_calibration_get_status(calibration, &status) == result);
    CHECK(lpms_calibration_wait(calibration, 0, &fit, &done) == result);
    CHECK(lpms_calibration_points(calibration, point, 1, &count) == result);
    CHECK(lpms_calibration_finish(calibration) == result);
    CHECK(lpms_calibration_cancel(calibration) == result);
    CHECK(lpms_calibration_apply(calibration) == result);
    CHECK(lpms_calibration_free(calibration) == result);
}

static void null_and_freed_calibrations_are_refused(void) {
    lpms_sensor *sensor;
    lpms_calibration *calibration;
    calibration_calls_give(NULL, LPMS_ERROR_INVALID_ARGUMENT);
    OK(lpms_sensor_open("sim:?motion=still", LPMS_WAIT_FOREVER, &sensor));
    OK(lpms_sensor_calibrate(sensor, LPMS_PROCEDURE_MAGNETOMETER, 0, &calibration));
    FAILS(lpms_calibration_apply(calibration), BUSY);
    OK(lpms_calibration_free(calibration));
    calibration_calls_give(calibration, LPMS_ERROR_CLOSED);
    OK(lpms_sensor_close(sensor));
    FAILS(lpms_sensor_calibrate(sensor, LPMS_PROCEDURE_GYRO_BIAS, 0, &calibration), CLOSED);
    FAILS(lpms_sensor_set_fusion(sensor, NULL), CLOSED);
}

static void a_joint_levels_its_sensors_and_knows_no_heading(void) {
    const double still[3] = {0, 0, 0}, z_up[3] = {0, 0, 9.81}, x_up[3] = {9.81, 0, 0};
    double row[3] = {0, 0, 7};
    lpms_joint *joint;
    lpms_joint_estimate estimate;
    OK(lpms_joint_new(&joint));
    OK(lpms_joint_update(joint, 0, still, z_up, still, x_up, NULL, NULL, &estimate));
    CHECK(estimate.quat[2] < -0.7 && estimate.quat[2] > -0.71 && estimate.uncertainty > 1);
    FAILS(lpms_joint_update(joint, 0, still, NULL, still, x_up, NULL, NULL, &estimate),
          INVALID_ARGUMENT);
    OK(lpms_joint_free(joint));
    FAILS(lpms_joint_free(joint), CLOSED);
    OK(lpms_fuse_joint(still, z_up, still, x_up, NULL, NULL, NULL, 1, 100, 0, row, 2));
    CHECK(row[0] == estimate.quat[0] && row[2] == 7);
}

static void a_capture_gives_its_poses_once(void) {
    lpms_mocap *mocap;
    double times[3] = {0, 0, 7};
    uint32_t count;
    FAILS(lpms_mocap_load("../fixtures/knee.mcap", "height=tall", &mocap), INVALID_ARGUMENT);
    OK(lpms_mocap_load("../fixtures/knee.mcap", NULL, &mocap));
    OK(lpms_mocap_read(mocap, times, 1, 2, 0, &count));
    CHECK(count == 2 && times[1] > times[0] && times[2] == 7);
    FAILS(lpms_mocap_save(mocap, "knee.fbx", 0), INVALID_ARGUMENT);
    OK(lpms_mocap_close(mocap));
    FAILS(lpms_mocap_read(mocap, times, 1, 2, 0, &count), CLOSED);
}

int main(void) {
    RUN(a_narrow_row_is_not_overrun);
    RUN(null_and_freed_filters_are_refused);
    RUN(a_fit_checks_its_arguments);
    RUN(null_and_freed_calibrations_are_refused);
    RUN(a_joint_levels_its_sensors_and_knows_no_heading);
    RUN(a_capture_gives_its_poses_once);
    return any_failed;
}
