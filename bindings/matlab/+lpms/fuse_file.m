function count = fuse_file(source, target, varargin)
    % FUSE_FILE  Write a recording again, with a filter's quat, euler and lin_acc.
    %   COUNT = lpms.fuse_file(SOURCE, TARGET, 'offline', false, 'overwrite', false) gives the
    %   number of samples. It also takes the options of lpms.Filter.
    %
    %   See also lpms.fuse, lpms.convert.
    if nargin < 2
        lpms.internal.refuse('fuse_file needs the names of two files');
    end
    defaults = struct('offline', false, 'overwrite', false);
    [query, options] = lpms.internal.filter_options(defaults, varargin);
    flag = @(name) lpms.internal.whole(options.(name), name, 1);
    count = lpms.internal.number('double', 'lpms_fuse_file', ...
                                 lpms.internal.to_utf8(source, 'source'), ...
                                 lpms.internal.to_utf8(target, 'target'), ...
                                 query, flag('offline'), flag('overwrite'));
end
