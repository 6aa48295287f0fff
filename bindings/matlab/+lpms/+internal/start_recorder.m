function recorder = start_recorder(outputs, source, name, pointer, file, varargin)
    % START_RECORDER  The record method of a sensor or group, which was asked for OUTPUTS results.
    if outputs == 0
        % In ans it would stop, unnoticed, at the next result.
        lpms.internal.refuse('keep the result of record in a variable, or the recording stops');
    elseif nargin < 5
        lpms.internal.refuse('record needs the name of a file');
    end
    options = lpms.internal.options(struct('overwrite', false), varargin);
    recorder = lpms.Recorder(source, name, pointer, lpms.internal.to_utf8(file, 'file'), ...
                             lpms.internal.whole(options.overwrite, 'overwrite', 1));
end
