function count = convert(source, target, varargin)
    % CONVERT  Write a recording again, in the format that the name of TARGET asks for.
    %   COUNT = lpms.convert(SOURCE, TARGET, 'overwrite', false) gives the number of samples.
    %
    %   See also lpms.load, lpms.Recorder.
    if nargin < 2
        lpms.internal.refuse('convert needs the names of two files');
    end
    options = lpms.internal.options(struct('overwrite', false), varargin);
    count = lpms.internal.number('double', 'lpms_convert', ...
                                 lpms.internal.to_utf8(source, 'source'), ...
                                 lpms.internal.to_utf8(target, 'target'), ...
                                 lpms.internal.whole(options.overwrite, 'overwrite', 1));
end
