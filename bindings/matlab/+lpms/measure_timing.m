function timings = measure_timing(source, varargin)
    % MEASURE_TIMING  Measure the rate, jitter, gaps and drift of each sensor.
    %   TIMINGS = lpms.measure_timing(SOURCE, 'duration', 10) reads a recording, or listens to an
    %   address for that many seconds, which Ctrl-C cannot cut short. It is a struct array by
    %   ascending sensor_id. Times are in s, rate in Hz and drift in parts per million; what the
    %   samples cannot tell is NaN. gaps has the time, duration and lost of the first 1000 gaps,
    %   and advice is a cell array of sentences.
    if nargin < 1
        lpms.internal.refuse('measure_timing needs the name of a file, or an address');
    end
    options = lpms.internal.options(struct('duration', 10), varargin);
    listen = lpms.internal.milliseconds(options.duration);
    if listen < 0
        lpms.internal.refuse('duration must be less than 24 days');
    end
    [list, owner] = lpms.internal.create('lpms_timing_list', 'lpms_timing_list_free', ...
                                         'lpms_measure_timing', ...
                                         lpms.internal.to_utf8(source, 'source'), listen);
    count = lpms.internal.number('uint32', 'lpms_timing_list_count', list);
    timings = lpms.internal.records(count, 'lpms_timing', 'lpms_timing_list_get', list);
    for k = 1:count
        timings(k).advice = reshape(regexp(timings(k).advice, '[^\n]+', 'match'), 1, []);
        timings(k).gaps = lpms.internal.records(timings(k).gaps_listed, 'lpms_gap', ...
                                                'lpms_timing_list_gap', list, k - 1);
    end
    clear('owner');
    timings = rmfield(timings, 'gaps_listed');
end
