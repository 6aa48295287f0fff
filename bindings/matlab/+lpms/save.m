function count = save(batch, file, varargin)
    % SAVE  Write a batch or resampled moments, as lpms.convert would.
    %   COUNT = lpms.save(BATCH, FILE, 'overwrite', false) gives the number of samples. With a FILE
    %   such as 'cut.mcap?like=trial.mcap', the names, frames, markers and metadata come from there.
    %
    %   See also lpms.load, lpms.resample.
    if nargin < 2
        lpms.internal.refuse('save needs a batch and the name of a file');
    end
    options = lpms.internal.options(struct('overwrite', false), varargin);
    [array, owner] = lpms.internal.from_batch(batch);
    count = lpms.internal.number('double', 'lpms_save', array, ...
                                 lpms.internal.to_utf8(file, 'file'), ...
                                 lpms.internal.whole(options.overwrite, 'overwrite', 1));
    clear('owner');
end
