function moments = resample(batch, rate, times)
    % RESAMPLE  Bring loaded samples onto one timeline, with a filter against aliasing.
    %   MOMENTS = lpms.resample(BATCH, RATE) is like a group's read at RATE Hz: acc is moments by
    %   sensors by 3, and is NaN in a gap.
    %   MOMENTS = lpms.resample(BATCH, 'times', TIMES) gives them at TIMES, on the clock of
    %   host_time, or of time if there is no other.
    %
    %   See also lpms.load, lpms.save.
    if nargin == 2
        times = [];
    elseif nargin == 3 && strcmpi(rate, 'times') && isnumeric(times) && isreal(times)
        rate = 0;
    else
        lpms.internal.refuse('resample takes a batch, and a rate or ''times'' and the times');
    end
    [array, owner] = lpms.internal.from_batch(batch);
    sensors = libpointer('uint32Ptr', uint32(0));
    [~, ~, rows] = lpms.internal.samples('lpms_resample', array, ...
                                         lpms.internal.scalar(rate, 'rate'), ...
                                         double(times(:)), numel(times), sensors);
    clear('owner');
    moments = lpms.internal.to_moments(rows, max(double(sensors.Value), 1));
end
