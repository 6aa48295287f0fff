function tests = fusion_tests()
    % FUSION_TESTS  Fusion and calibration.
    tests = localfunctions();
    tests = tests(strncmp(cellfun(@func2str, tests, 'UniformOutput', false), 'test_', 5));
end

function test_fuses_arrays_by_rate_or_time()
    gyr = repmat([0 0 0.5], 101, 1);
    acc = repmat([0 0 9.81], 101, 1);
    turned = lpms.fuse(gyr, acc, 'rate', 100, 'mode', 'gyr');
    assert(turned.euler(end, :), [0 0 0.5], 1e-3);
    turned = lpms.fuse(gyr, acc, [], 'time', (0:100) / 50);
    assert(turned.euler(end, :), [0 0 1], 1e-3);
    held = lpms.fuse(gyr, acc, 'rate', 100, 'gyr_threshold', 0.75, 'gyr_autocalibration', false);
    assert(held.euler(end, :), [0 0 0], 1e-3);
    none = lpms.fuse(zeros(0, 3), zeros(0, 3), 'rate', 100);
    assert(size(none.quat), [0 4]);
    throws('lpms:invalid_argument', @() lpms.fuse(gyr, acc));
    throws('lpms:invalid_argument', @() lpms.fuse(gyr', acc', 'rate', 100));
    throws('lpms:invalid_argument', @() lpms.fuse(gyr, acc(1:3, :), 'rate', 100));
    throws('lpms:invalid_argument', @() lpms.fuse(gyr, acc, 'time', 1:3));
end

function test_warns_of_input_that_cannot_be_right()
    [still, level] = deal(zeros(300, 3), repmat([0 0 9.81], 300, 1));
    throws('lpms:invalid_argument', @() lpms.fuse(still, level / 9.81, 'rate', 100));
    state = warning('error', 'lpms:implausible_input');
    restore = onCleanup(@() warning(state));
    throws('lpms:implausible_input', @() lpms.fuse(still, still + 0.01, 'rate', 100));
    tracker = lpms.Filter();
    assert(tracker.update(0, still(1, :), level(1, :)).warning, 0);
    throws('lpms:implausible_input', @() tracker.update(1e9, still(1, :), level(1, :)));
end

function test_a_filter_takes_an_offset()
    tracker = lpms.Filter('mode', 'gyr');
    yaw = @(time) tracker.update(time, [0 0 1], [0 0 9.81]).euler(3);
    assert(arrayfun(yaw, [0 0.01]), [0 0.01], 1e-6);
    tracker.set_offset('heading');
    assert(yaw(0.02), 0.01, 1e-6);
    tracker.clear_offset();
    assert(yaw(0.03), 0.03, 1e-6);
    throws('lpms:invalid_argument', @() lpms.Filter('mode', 'gyr&low_pass=1'));
end

function test_fuses_a_sensor_and_a_file()
    sensor = lpms.open('sim:');
    sensor.set_fusion('mode', 'gyr_acc');
    sensor.poll();
    assert(norm(sensor.estimate().quat), 1, 1e-6);
    sensor.clear_fusion();
    throws('lpms:unsupported', @() sensor.estimate());
    target = fullfile(getenv('LPMS_SCRATCH'), 'fused.csv');
    assert(lpms.fuse_file(getenv('LPMS_RECORDING'), target, 'offline', true), 40);
end

function test_fits_give_the_matrix_in_order()
    [x, y, z] = ndgrid(-40:20:40);
    fields = [x(:), y(:), z(:)];
    matrix = [1 0.1 0; 0 1 0; 0 0 1];
    fit = lpms.fit_mag_coils(fields / matrix' + [5 6 7], fields);
    assert(fit.matrix, matrix, 1e-6);
    assert(fit.offset, [5 6 7], 1e-6);
    throws('lpms:invalid_argument', @() lpms.fit_mag_coils(fields));
    throws('lpms:bad_measurement', @() lpms.fit_accelerometer(repmat([0 0 9.81], 500, 1), 100));
    fit = lpms.fit_accelerometer(kron(9.81 * [eye(3); -eye(2, 3)], ones(200, 1)), 100);
    assert(fit.undetermined{1}, 'gain_z');
end

function test_guides_applies_and_cancels_a_calibration()
    sensor = lpms.open('sim:?motion=still');
    calibration = sensor.calibrate('gyro_bias');
    assert(calibration.wait(60).points > 0);
    assert(calibration.status.fraction, 1);
    assert(size(calibration.points(), 2), 3);
    calibration.apply();
    calibration = sensor.calibrate('magnetometer');
    assert(isempty(calibration.wait(0)));
    calibration.cancel();
    throws('lpms:cancelled', @() calibration.wait());
end

function test_a_joint_levels_its_sensors()
    still = zeros(20, 3);
    found = lpms.fuse_joint(still, still + [0 0 9.81], still, still + [9.81 0 0], 'rate', 100);
    assert(found.quat(20, :), [1 0 -1 0] / sqrt(2), 1e-6);
    joint = lpms.Joint();
    found = joint.update(0, [0 0 0], [0 0 9.81], [0 0 0], [9.81 0 0]);
    assert(found.quat, [1 0 -1 0] / sqrt(2), 1e-6);
    assert(found.uncertainty > 1);
end

function test_captures_a_knee()
    mocap = lpms.Mocap(strrep(getenv('LPMS_RECORDING'), 'walk.csv', 'knee.mcap'));
    poses = mocap.read();
    assert(max(poses.left_knee_flexion), 0.9, 0.1);
    assert(mocap.report().verdict, 'good');
    mocap.save(fullfile(getenv('LPMS_SCRATCH'), 'knee.sto'), 'overwrite', true);
    throws('lpms:end_of_data', @() mocap.read());
    live = lpms.Mocap(lpms.Group({'sim:body?segments=left_thigh,left_shank'}), 'height=1.8');
    assert(live.report().segments{2}, 'left_shank');
    throws('lpms:invalid_address', @() live.publish('nonsense:'));
    live.close();
end
