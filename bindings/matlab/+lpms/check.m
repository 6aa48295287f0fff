function files = check(paths, varargin)
    % CHECK  Say whether recordings can be trusted.
    %   FILES = lpms.check(PATHS, 'report', '') takes a file, a folder or a cell array of them. Each
    %   of FILES has a path, a verdict, findings and sensors. REPORT names an HTML page to write.
    %
    %   See also lpms.describe.
    if nargin < 1
        lpms.internal.refuse('check needs a file or a folder');
    end
    if ischar(paths)
        paths = {paths};
    end
    options = lpms.internal.options(struct('report', ''), varargin);
    files = jsondecode(lpms.internal.long_text('lpms_check', lpms.internal.to_lines(paths), ...
                                               lpms.internal.to_utf8(options.report, 'report')));
end
