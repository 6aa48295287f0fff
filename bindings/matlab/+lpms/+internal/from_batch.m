function [array, owner] = from_batch(batch)
    % FROM_BATCH  Hand a batch, or moments, to the library as an lpms_sample_array.
    list = lpms.sample_columns();
    if ~isstruct(batch) || ~isscalar(batch) || ~isfield(batch, 'time')
        lpms.internal.refuse('the samples must be a batch, as from lpms.load');
    end
    count = numel(batch.time);
    % A batch that an earlier release gave lacks the last fields.
    list = list(1:find(isfield(batch, {list.name}), 1, 'last'));
    parts = cell(size(list));
    for k = 1:numel(list)
        name = list(k).name;
        if ~isfield(batch, name) || numel(batch.(name)) ~= count * list(k).width
            lpms.internal.refuse('the batch''s %s must have as many rows as its time', name);
        end
        field = reshape(double(batch.(name)), [size(batch.time), list(k).width]);
        parts{k} = reshape(permute(field, [3 2 1]), list(k).width, count);
    end
    [array, owner] = lpms.internal.create('lpms_sample_array', 'lpms_sample_array_free', ...
                                          'lpms_sample_array_new_rows', vertcat(parts{:}), ...
                                          count, sum([list.width]));
end
