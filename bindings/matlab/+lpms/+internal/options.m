function values = options(values, pairs)
    % OPTIONS  Lay name-value PAIRS over the struct of default VALUES.
    names = fieldnames(values)';
    for k = 1:2:numel(pairs)
        name = names(cellfun(@(known) isequal(strcmpi(known, pairs{k}), true), names));
        if isempty(name) || k == numel(pairs)
            lpms.internal.refuse('options are pairs of a name and a value; the names are: %s', ...
                                 strjoin(names, ', '));
        end
        values.(name{1}) = pairs{k + 1};
    end
end
