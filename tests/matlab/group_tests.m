function tests = group_tests()
    % GROUP_TESTS  Events, groups, recording and timing.
    tests = localfunctions();
    tests = tests(strncmp(cellfun(@func2str, tests, 'UniformOutput', false), 'test_', 5));
end

function group = replays()
    group = lpms.open_group(repmat({['replay:' getenv('LPMS_RECORDING') '?speed=0']}, 1, 2));
end

function file = scratch(name)
    file = fullfile(getenv('LPMS_SCRATCH'), name);
end

function test_events_come_in_order()
    sensor = lpms.open('sim:');
    assert(sensor.next_event().kind, 'connected');
    sensor.pause();
    assert(sensor.next_event(60).kind, 'paused');
    assert(isempty(sensor.next_event(0.12)));
end

function test_reads_moments_by_sensors_to_the_end()
    group = replays();
    whole = lpms.load(getenv('LPMS_RECORDING'));
    assert(size(group.read(50, 0).quat), [0 2 4]);
    batch = group.read(50, 3);
    assert(batch.time, [0 0; 0.02 0.02; 0.04 0.04], 1e-9);
    assert(squeeze(batch.acc(:, 2, :)), whole.acc([1 3 5], :), 1e-4);
    rest = group.read(50, Inf);
    assert(rest.time(1, :), [0.06 0.06], 1e-9);
    assert(any(isnan(rest.acc(:, 1, 1))));
    throws('lpms:end_of_data', @() group.read(50, 1));
end

function test_a_trial_becomes_a_table()
    address = @(name, mount) ['sim:?motion=level&placed=' mount '&mount=' mount '&name=' name];
    group = lpms.open_group({address('thigh', '90,0,0'), address('shank', '0,0,-120'), ...
                             address('foot', '180,30,0')});
    assert(group.sensors{group.place_of('shank')}.info.mount(3), -120);
    trial = scratch('trial.mcap');
    recorder = group.record([trial '?meta.subject=07']);
    group.flush();
    group.read(20, 10);
    recorder.mark('heel strike');
    recorder.stop();

    moments = lpms.resample(lpms.load(trial), 50);
    assert(squeeze(moments.euler(2, :, :)), repmat([0 0 pi / 6], 3, 1), 1e-3);
    found = lpms.describe(trial);
    assert({found.sensors.name, found.markers.text}, {'thigh', 'shank', 'foot', 'heel strike'});
    outside = lpms.resample(lpms.load(trial), 'times', [moments.host_time(2), 0]);
    assert(outside.fields ~= 0, [true(1, 3); false(1, 3)]);
    checked = lpms.check(trial);
    assert(checked.sensors(3).heading, 'north');
    throws('lpms:bad_measurement', @() lpms.measure_noise(trial));

    lpms.save(moments, [scratch('table.mat') '?like=' trial]);
    saved = builtin('load', scratch('table.mat'));
    assert(saved.foot.acc, squeeze(moments.acc(:, 3, :)));
    assert({saved.foot.marker_text{1}, saved.foot.metadata.subject}, {'heel strike', '07'});
end

function test_publishes_and_recentres()
    group = lpms.open_group({'sim:?motion=level&noise=0'});
    sensor = group.sensors{1};
    publisher = group.publish('osc:127.0.0.1:9');
    publisher.mark('go');
    sensor.recentre();
    sensor.flush();
    batch = sensor.read(3);
    assert(batch.euler(3, :), [0 0 0], 1e-3);
    published = publisher.status();
    assert(published.samples > 0);
    publisher.stop();
    throws('lpms:closed', @() publisher.mark('late'));
end

function test_sets_clocks_and_closes_its_sensors()
    group = lpms.open_group({'sim:', 'sim:lpms-cu3'}, 'wait', false, 'timeout', Inf);
    assert(group.wait_connected());
    second = group.sensors{2};
    assert(second.info.generation, 3);
    group.reset_time();
    group.sync_time();
    assert(ismember(group.wait(), [1 2]));
    group.close();
    group.close();
    assert(second.state, 'closed');
    throws('lpms:closed', @() group.read(50, 1));
end

function test_a_sensor_outlives_its_group()
    group = replays();
    sensor = group.sensors{2};
    clear('group');
    assert(numel(sensor.read(Inf).time), 40);
end

function test_records_without_overwriting()
    file = scratch('recorded.csv');
    sensor = lpms.open('sim:');
    recorder = sensor.record(file);
    while recorder.status().samples == 0
        pause(0.05);
    end
    recorded = recorder.stop();
    assert(recorder.stop(), recorded);
    throws('lpms:already_exists', @() isobject(sensor.record(file)));
    batch = lpms.load(file);
    assert(numel(batch.time), recorded.samples);
    assert(isobject(sensor.record(file, 'overwrite', true)));
end

function test_converts_and_measures_timing()
    file = scratch('converted.csv');
    assert(lpms.convert(getenv('LPMS_RECORDING'), file), 40);
    throws('lpms:already_exists', @() lpms.convert(getenv('LPMS_RECORDING'), file));
    timing = lpms.measure_timing(file);
    assert([timing.samples, timing.lost, timing.gaps.lost], [40 3 3]);
    assert(iscellstr(timing.advice));
end

function test_names_bad_arguments()
    group = replays();
    actions = {@() lpms.open_group('sim:'), @() lpms.open_group({}), @() lpms.open_group({1}), ...
               @() lpms.open_group({sprintf('sim:\nsim:')}), @() group.read(50), ...
               @() group.read(NaN, 1), @() group.read(50, 0.5), @() group.wait(-1), ...
               @() group.record(scratch('unkept.csv')), @() lpms.convert('a.csv'), ...
               @() lpms.measure_timing('sim:', 'duration', Inf)};
    for k = 1:numel(actions)
        throws('lpms:invalid_argument', actions{k});
    end
end
