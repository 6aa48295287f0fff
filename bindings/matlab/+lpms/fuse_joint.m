function estimates = fuse_joint(first, varargin)
    % FUSE_JOINT  Find the rotation between two sensors on neighbouring segments.
    %   ESTIMATES = lpms.fuse_joint(GYR1, ACC1, GYR2, ACC2, 'rate', HZ) takes N-by-3 arrays of the
    %   same times, in rad/s and m/s^2. MAG1 and MAG2 may follow them. 'time' and 'offline' are as
    %   for lpms.fuse, and the fields as for lpms.Joint.
    %
    %   See also lpms.Joint, lpms.Mocap, lpms.resample.
    if nargin < 1
        first = [];
    end
    arrays = sum(cumprod(cellfun(@isnumeric, varargin)));
    count = size(first, 1);
    inputs = lpms.internal.joint_inputs([{first}, varargin(1:arrays)], count);
    defaults = struct('rate', [], 'time', [], 'offline', false);
    options = lpms.internal.options(defaults, varargin(arrays + 1:end));
    [time, rate] = lpms.internal.timing(options.time, options.rate, count);
    width = 17;
    lpms.internal.require_library();
    output = libpointer('doublePtr', zeros(width, max(count, 1)));
    lpms.internal.check('lpms_fuse_joint', inputs{:}, time, count, rate, ...
                        lpms.internal.whole(options.offline, 'offline', 1), output, width);
    rows = reshape(output.Value, width, []);
    estimates = lpms.internal.to_joints(rows(:, 1:count));
end
