function [batch, bad_frames, rows] = samples(name, varargin)
    % SAMPLES  Call a function whose last parameter receives an lpms_sample_array.
    [array, owner] = lpms.internal.create('lpms_sample_array', 'lpms_sample_array_free', ...
                                          name, varargin{:});
    count = lpms.internal.number('uint32', 'lpms_sample_array_count', array);
    bad_frames = lpms.internal.number('uint32', 'lpms_sample_array_bad_frames', array);
    buffer = lpms.internal.row_buffer(count);
    lpms.internal.check('lpms_sample_array_copy_rows', array, 0, buffer.rows, count, ...
                        buffer.width, buffer.count);
    clear('owner');
    rows = lpms.internal.filled_rows(buffer);
    batch = lpms.internal.to_batch(rows);
end
