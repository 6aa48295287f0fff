function tests = package_tests()
    % PACKAGE_TESTS  The package as a user meets it.
    tests = localfunctions();
    tests = tests(strncmp(cellfun(@func2str, tests, 'UniformOutput', false), 'test_', 5));
end

function sensor = replay(options)
    sensor = lpms.open(['replay:' getenv('LPMS_RECORDING') '?' options]);
end

function test_loads_matrices_in_si_units()
    batch = lpms.load(getenv('LPMS_RECORDING'));
    list = lpms.sample_columns();
    assert(fieldnames(batch)', {list.name});
    assert(size(batch.quat), [40 4]);
    assert(batch.time(1:3), [0; 0.01; 0.02], 1e-9);
    assert(batch.pressure(1), 100850, 0.01);
    assert(batch.mag(2, :), [10.120675 10.042276 -42.387789], 1e-5);
end

function test_keeps_text_as_it_is()
    name = [native2unicode(uint8([195 188 230 173 169]), 'UTF-8') ' 100%s\n.csv'];
    file = fullfile(getenv('LPMS_SCRATCH'), name);
    assert(~isempty(strfind(throws('lpms:not_found', @() lpms.load(file)), name)));
    stream = fopen(file, 'w');
    fwrite(stream, fileread(getenv('LPMS_RECORDING')));
    fclose(stream);
    batch = lpms.load(file);
    assert(numel(batch.time), 40);
end

function test_decodes_a_packet()
    bytes = sscanf('3A 01 00 09 00 08 00 E8 03 00 00 00 00 C8 41 06 02 0D 0A', '%x');
    [batch, bad_frames] = lpms.decode(bytes, 3, 65536);
    assert([batch.temperature, bad_frames], [25 0]);
    assert(batch.acc, NaN(1, 3));
    damaged = bytes;
    damaged(12) = 1;
    [batch, bad_frames] = lpms.decode([bytes; damaged; bytes], 3, 65536);
    assert([numel(batch.time), bad_frames], [2 1]);
    batch = lpms.decode([], 3, 65536);
    assert(size(batch.quat), [0 4]);
end

function test_converts_quaternions_and_tells_the_time()
    quats = [1 0 0 1; 1 1 0 0];
    matrices = cat(3, [0 -1 0; 1 0 0; 0 0 1], [1 0 0; 0 0 -1; 0 1 0]);
    assert(lpms.quat_to_matrix(quats), matrices, 1e-6);
    assert(lpms.quat_to_euler(quats), [0 0 pi / 2; pi / 2 0 0], 1e-6);
    assert(size(lpms.quat_to_matrix(zeros(0, 4))), [3 3 0]);
    throws('lpms:invalid_argument', @() lpms.quat_to_euler(quats'));
    assert(lpms.now(), time(), 60);
    assert(strncmp(lpms.doctor(), 'lpms ', 5));
end

function test_decodes_text()
    folder = fileparts(getenv('LPMS_RECORDING'));
    batch = lpms.decode(fileread(fullfile(folder, 'ascii.txt')));
    assert(batch.temperature, [24.5; 24.75]);
    batch = lpms.decode(fileread(fullfile(folder, 'sequential.log')), 1, 0, 'mode=sequential&id=1');
    assert(batch.gyr(:, 3), [0.25; 0.5]);
end

function test_controls_and_describes_a_sensor_on_can()
    sensor = lpms.open('sim:lpms-cu2?link=can', 'timeout', 60);
    sensor.set('can_mode', 'canopen');
    assert(~isempty(strfind(sensor.dbc(), 'BO_ 385 ')));
    assert(sensor.dbc(), lpms.dbc('mode=canopen&generation=2'));
end

function test_reads_more_than_the_queue_holds_then_ends()
    sensor = replay('speed=0&queue=0.1');
    first = sensor.read(30);
    rest = sensor.read(1e9);
    whole = lpms.load(getenv('LPMS_RECORDING'));
    assert([first.acc; rest.acc], whole.acc);
    assert(numel(first.time), 30);
    throws('lpms:end_of_data', @() sensor.read(1));
    assert(sensor.state, 'ended');
end

function test_pauses_polls_and_times_out()
    sensor = lpms.open('sim:');
    sensor.read(2);
    assert(any(strcmp(sensor.status(), 'streaming')));
    sensor.pause();
    assert(sensor.state, 'paused');
    sensor.read(Inf, 0);
    assert(size(sensor.read(5, 0.12).acc), [0 3]);
    assert(size(sensor.read(0).acc), [0 3]);
    assert(norm(sensor.latest().quat), 1, 1e-3);
    assert(norm(sensor.poll().quat), 1, 1e-3);
    sensor.resume();
    assert(size(sensor.read(3).acc), [3 3]);
end

function test_connects_in_the_background()
    sensor = lpms.open('sim:lpms-cu3', 'wait', false, 'Timeout', Inf);
    assert(sensor.wait_connected());
    info = sensor.info;
    assert(info.generation, 3);
    assert(islogical(info.conventions.negate_acc.applied));
    assert(ismember(info.conventions.negate_acc.basis, {'protocol', 'model', 'data'}));
end

function test_closes_twice_and_keeps_its_counters()
    sensor = replay('speed=0');
    sensor.read(Inf);
    sensor.close();
    sensor.close();
    assert(sensor.state, 'closed');
    assert([sensor.stats.received, sensor.info.sensor_id], [40 1]);
    throws('lpms:closed', @() sensor.read(1));
    throws('lpms:closed', @() sensor.latest());
end

function test_names_bad_arguments()
    sensor = replay('loop=1');
    actions = {@() sensor.read(), @() sensor.read(-1), @() sensor.read(1.5), ...
               @() sensor.read('a'), @() sensor.read(1, NaN), @() sensor.read(1, -1), ...
               @() lpms.open(3), @() lpms.open(char([65 0])), @() lpms.open('sim:', 'wait'), ...
               @() lpms.open('sim:', 'patience', 1), @() lpms.decode(256, 3, 0), ...
               @() lpms.decode(1, 3, 2^32), @() lpms.decode(1, 4, 0), @() lpms.error_code(1), ...
               @() lpms.scan(), @() lpms.dbc(), @() lpms.dbc(2)};
    for k = 1:numel(actions)
        throws('lpms:invalid_argument', actions{k});
    end
end

function test_lists()
    models = lpms.sim_models();
    assert(unique([models.generation]), 1:3);
    assert(all(isfield(lpms.list_ports(), {'address', 'likelihood', 'info', 'error'})));
    assert(lpms.error_code(struct('identifier', 'lpms:busy')), 12);
    assert(isempty(lpms.error_code(struct('identifier', 'other:busy'))));
end

function test_every_public_file_has_help_and_is_in_the_contents()
    package = fullfile(getenv('LPMS_PACKAGE'), '+lpms');
    contents = fileread(fullfile(package, 'Contents.m'));
    files = dir(fullfile(package, '*.m'));
    for name = setdiff(strrep({files.name}, '.m', ''), {'Contents'})
        assert(~isempty(strfind(contents, ['%   ' name{1} ' '])), name{1});
        source = fileread(fullfile(package, [name{1} '.m']));
        assert(~isempty(strfind(source, ['% ' upper(name{1}) '  '])), name{1});
    end
end
