function conformance(file)
    % CONFORMANCE  Print what every language must print alike for the recording FILE.
    sensor = lpms.open(['replay:' file '?speed=0']);
    info = sensor.info;
    fprintf('info %d %d %d %d\n', info.generation, info.sensor_id, info.fields, round(info.rate));
    print_rows('replay', sensor.read(Inf));
    print_error('end_of_data', @() sensor.read(1));
    fprintf('stats %d %d\n', sensor.stats.received, sensor.stats.lost);

    sensor = lpms.open(['replay:' file '?loop=1']);
    print_error('poll_replay', @() sensor.poll());
    sensor.close();
    print_error('closed', @() sensor.read(1));

    print_rows('load', lpms.load(file));
    bytes = sscanf('3A 01 00 09 00 08 00 E8 03 00 00 00 00 C8 41 06 02 0D 0A', '%x');
    print_rows('decode', lpms.decode(bytes, 3, 65536));
    print_error('bad_generation', @() lpms.decode(bytes, 4, 65536));
    print_error('bad_address', @() lpms.open('nonsense:'));
    print_error('missing_file', @() lpms.load([file '.missing']));

    sensor = lpms.open('sim:');
    info = sensor.info;
    fprintf('sim %d %s %s\n', info.generation, info.model, info.firmware);
    control(sensor, file);
    event = sensor.next_event();
    fprintf('event %d\n', find(strcmp(event.kind, {'connected', 'disconnected'})) - 1);
    align_and_convert(file);
    fuse_and_fit();
    links();
end

function links()
    fixtures = fullfile(fileparts(mfilename('fullpath')), '..', '..', 'fixtures');
    print_rows('decode', lpms.decode(fileread(fullfile(fixtures, 'ascii.txt'))));
    frames = fileread(fullfile(fixtures, 'sequential.log'));
    print_rows('decode', lpms.decode(frames, 1, 0, 'mode=sequential&id=1'));
    port = lpms.scan('sim:lpms-cu2?link=can', 'timeout', 2);
    fprintf('scan %s\n', port.address);
    print_error('bad_place', @() lpms.scan('nonsense:'));
    sensor = lpms.open([port.address '&generation=2']);
    fprintf('can %d\n', sensor.info.generation);
    fprintf('dbc %d %d\n', numel(sensor.dbc()), numel(lpms.dbc('mode=canopen&generation=1')));
end

function fuse_and_fit()
    [gyr, acc, mag] = deal([0 0 0.5], [0 3 9], [20 0 -40]);
    last = @(batch) structfun(@(field) double(field(end, :)), rmfield(batch, 'warning'), ...
                              'UniformOutput', false);
    rows = @(row) repmat(row, 30, 1);
    print_rows('fuse', last(lpms.fuse(rows(gyr), rows(acc), rows(mag), 'rate', 100)));
    tracker = lpms.Filter('mode', 'gyr_acc');
    for index = 0:29
        estimate = tracker.update(index / 100, gyr, acc, mag);
    end
    print_rows('filter', last(estimate));
    still = repmat([0.125 -0.125 0.0625; 0.12890625 -0.125 0.0625], 250, 1);
    fit = lpms.fit_gyro_bias(still);
    print_rows('fit', struct('row', fit.offset));
    print_error('bad_fit', @() lpms.fit_magnetometer(still));
end

function subscribe(file)
    group = lpms.open_group(repmat({['replay:' file '?speed=0&queue=600']}, 1, 2));
    both = group.subscribe();
    merged = both.read(20000);
    fprintf('subscribed %d %d %d %d\n', numel(merged.time), sum(merged.source), both.lost, ...
            both.queued);
    [first, second] = group.sensors{:};
    one = first.subscribe();
    fprintf('flushed %d', one.queued);
    one.flush();
    first.flush();
    fprintf(' %d %d', one.queued, first.stats.queued);
    group.flush();
    fprintf(' %d\n', second.stats.queued);
end

function align_and_convert(file)
    group = lpms.open_group(repmat({['replay:' file '?speed=0']}, 1, 2));
    by_moment = @(field) reshape(permute(field, [2 1 3]), 6, []);
    print_rows('aligned', structfun(by_moment, group.read(40, 3), 'UniformOutput', false));
    subscribe(file);
    target = fullfile(getenv('LPMS_SCRATCH'), 'conformance.csv');
    fprintf('convert %d\n', lpms.convert(file, target, 'overwrite', true));
    print_error('no_overwrite', @() lpms.convert(file, target));
    timings = lpms.measure_timing(file);
    fprintf('timing %d %d %d\n', timings(1).samples, timings(1).lost, numel(timings(1).gaps));
end

function control(sensor, file)
    number = @(effect) find(strcmp(effect, {'immediate', 'after_reboot'})) - 1;
    fprintf('settings %d\n', numel(sensor.list_settings()));
    effect = sensor.set('rate', 200);
    fprintf('set %d %d\n', number(effect), sensor.get('rate'));
    effect = sensor.set('outputs', {'acc', 'quat'}, 'uart_baud', 115200);
    fprintf('set_many %d %s\n', number(effect), strjoin(sensor.get('outputs'), ','));
    sensor.set('soft_iron', [1 2 0; 0 1 0; 0 0 1.5]);
    print_rows('matrix', struct('row', reshape(sensor.get('soft_iron')', 1, 9)));
    print_error('bad_name', @() sensor.get('rat'));
    print_error('bad_value', @() sensor.set('rate', 7));
    print_error('unsupported', @() sensor.get('angle_unit'));
    print_error('unconfirmed', @() sensor.factory_reset([file '.toml']));
    print_error('exists', @() sensor.backup(file));
    calibration = sensor.calibrate_gyro_bias();
    calibration.cancel();
    print_error('cancelled', @() calibration.wait());
end

function print_rows(label, batch)
    for row = cell2mat(struct2cell(batch)')'
        words = cellstr(num2hex(row));
        words(isnan(row)) = {'nan'};
        fprintf('%s %s\n', label, strjoin(words', ' '));
    end
end

function print_error(label, action)
    code = 0;
    try
        action();
    catch failure
        code = lpms.error_code(failure);
    end
    fprintf('error %s %d\n', label, code);
end
