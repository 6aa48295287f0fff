function estimates = fuse(gyr, acc, varargin)
    % FUSE  Compute the orientation from arrays of calibrated readings.
    %   ESTIMATES = lpms.fuse(GYR, ACC, MAG, 'rate', HZ) takes N-by-3 arrays in rad/s, m/s^2 and
    %   any unit. MAG may be left out, and a row with NaN counts as missing. For uneven steps, give
    %   'time' in s in place of 'rate'. With 'offline', true each estimate also uses the samples
    %   after it, which makes it better. The other options and the fields are as for lpms.Filter.
    %
    %   See also lpms.Filter, lpms.fuse_file.
    if nargin < 2
        lpms.internal.refuse('fuse needs gyr and acc');
    end
    gyr = lpms.internal.vectors(gyr, 'gyr');
    count = size(gyr, 2);
    mag = [];
    if ~isempty(varargin) && isnumeric(varargin{1})
        if ~isempty(varargin{1})
            mag = lpms.internal.vectors(varargin{1}, 'mag', count);
        end
        varargin(1) = [];
    end
    defaults = struct('rate', [], 'time', [], 'offline', false);
    [query, options] = lpms.internal.filter_options(defaults, varargin);
    [time, rate] = lpms.internal.timing(options.time, options.rate, count);
    width = 17;
    lpms.internal.require_library();
    % An empty array would make a NULL pointer, which has no Value.
    output = libpointer('doublePtr', zeros(width, max(count, 1)));
    lpms.internal.check('lpms_fuse', gyr, lpms.internal.vectors(acc, 'acc', count), mag, time, ...
                        count, rate, query, lpms.internal.whole(options.offline, 'offline', 1), ...
                        output, width);
    rows = reshape(output.Value, width, []);
    estimates = lpms.internal.to_estimates(rows(:, 1:count));
    lpms.internal.warn_of_input(estimates.warning, []);
end
