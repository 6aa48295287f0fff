function tests = control_tests()
    % CONTROL_TESTS  Settings, actions, backups and uploads, on the simulator.
    tests = localfunctions();
end

function test_values_are_native()
    sensor = lpms.open('sim:');
    changes = struct('filter_mode', 'gyr_acc_mag', 'outputs', {{'acc', 'quat'}}, 'rate', 50, ...
                     'gyr_autocalibration', false, 'hard_iron', [1 2 3]);
    assert(sensor.set(changes), 'immediate');
    assert(isequal(sensor.get(fieldnames(changes)), changes));
    assert(islogical(sensor.get('gyr_autocalibration')));
    assert(sensor.set('uart_baud', int32(115200), 'hard_iron', [4; 5; 6]), 'after_reboot');
    assert(sensor.get('hard_iron'), [4 5 6]);
    assert(isempty(fieldnames(sensor.get({}))));
end

function test_matrices_keep_their_rows()
    sensor = lpms.open('sim:');
    sensor.set('soft_iron', '1,2,0, 0,1,0, 0,0,1.5');
    assert(sensor.get('soft_iron'), [1 2 0; 0 1 0; 0 0 1.5]);
    sensor.set('soft_iron', [1 0 3; 0 1 0; 0 0 2]);
    assert(sensor.get('soft_iron'), [1 0 3; 0 1 0; 0 0 2]);
end

function test_describes_settings()
    list = lpms.list_settings();
    range = list(strcmp({list.name}, 'acc_range'));
    assert({range.kind, range.role, range.effect, range.unit, range.allowed}, ...
           {'number', 'setting', 'immediate', 'g', [2 4 8 16]});
    assert(list(strcmp({list.name}, 'angle_unit')).allowed, {'deg', 'rad'});
end

function test_bad_input_changes_nothing()
    sensor = lpms.open('sim:');
    for bad = {[], 7, true, 8i, {8}, 1:9, ones(1, 1, 3), struct()}
        throws('lpms:invalid_argument', @() sensor.set('rate', 50, 'acc_range', bad{1}));
    end
    throws('lpms:invalid_argument', @() sensor.set('soft_iron', reshape(eye(3), 9, 1)));
    throws('lpms:invalid_argument', @() sensor.set('rate'));
    throws('lpms:invalid_argument', @() sensor.set(struct('outputs', {'acc', 'quat'})));
    throws('lpms:invalid_argument', @() sensor.set_offset('yaw'));
    assert(sensor.get('rate'), 100);
end

function test_offsets_and_actions_reach_the_sensor()
    sensor = lpms.open('sim:?motion=level&noise=0');
    sensor.set_offset('heading');
    assert(getfield(sensor.poll(), 'euler'), [0 0 0], 1e-3);
    sensor.clear_offset();
    assert(getfield(sensor.poll(), 'euler'), [0 0 pi / 6], 1e-3);
    sensor.reset_time();
    sensor.arm_trigger();
    sensor.self_test(true);
    assert(ismember('self_test', sensor.get('status')));
end

function test_a_reset_is_confirmed_and_can_be_undone()
    sensor = lpms.open('sim:');
    file = fullfile(getenv('LPMS_SCRATCH'), 'reset.toml');
    sensor.set('rate', 50);
    sensor.save();
    throws('lpms:not_confirmed', @() sensor.factory_reset(file));
    throws('lpms:invalid_argument', @() sensor.factory_reset(file, 'confirm', 'no'));
    sensor.factory_reset(file, 'confirm', true);
    sensor.restore(file, 'settings', false);
    assert(sensor.get('rate'), 100);
    sensor.restore(file, 'calibration', false);
    assert(sensor.get('rate'), 50);
    throws('lpms:already_exists', @() sensor.backup(file));
    sensor.backup(file, 'overwrite', true);
end

function test_an_upload_is_confirmed_and_outlives_the_sensors_variable()
    sensor = lpms.open('sim:lpms-cu');
    image = fullfile(getenv('LPMS_SCRATCH'), 'iap.bin');
    stream = fopen(image, 'w');
    fwrite(stream, [0 0 1 32 145 1 6 8 zeros(1, 10000)]);
    fclose(stream);
    backup = [image '.toml'];
    throws('lpms:not_confirmed', @() sensor.upload(image, backup, 'target', 'bootloader'));
    upload = sensor.upload(image, backup, 'target', 'bootloader', 'confirm', true);
    clear('sensor');
    assert(upload.wait());
    assert(upload.progress, struct('stage', 'done', 'fraction', 1));
end

function test_an_operation_can_be_cancelled()
    sensor = lpms.open('sim:lpms-cu?motion=still');
    calibration = sensor.calibrate_gyro_bias();
    assert(~calibration.wait(0));
    throws('lpms:busy', @() sensor.save());
    calibration.cancel();
    throws('lpms:cancelled', @() calibration.wait());
end

function test_uses_the_log_the_fixes_and_a_pipe()
    sensor = lpms.open('sim:lpms-b2?logged=9');
    file = fullfile(getenv('LPMS_SCRATCH'), 'log.mcap');
    download = sensor.download_log(file, 'overwrite', true);
    download.wait();
    batch = lpms.load(file);
    assert(numel(batch.time), 9);
    throws('lpms:not_confirmed', @() sensor.erase_log());
    sensor.set_logging(true);
    assert(sensor.log_status().state, 'logging');
    sensor = lpms.open('sim:lpms-ig1p?uptime=9');
    assert(sensor.next_fix().latitude, 35.65, 1e-3);

    link = lpms.Pipe();
    sensor = lpms.open(link.address, 'wait', false, 'timeout', 60);
    link.feed(uint8(1:3));
    bytes = [];
    while isempty(bytes) && strcmp(sensor.state, 'connecting')
        bytes = link.take();
    end
    assert(bytes([1 4]), uint8([58 6]));
    link.interrupt();
end
