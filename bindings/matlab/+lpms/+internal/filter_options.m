function [query, values] = filter_options(values, pairs)
    % FILTER_OPTIONS  Like options, but also take those of a filter, as the library's QUERY.
    names = {'mode', 'mag_correction', 'lin_acc_compensation', 'centripetal_compensation', ...
             'gyr_threshold', 'gyr_autocalibration', 'gyr_limit', 'low_pass'};
    for name = names
        values.(name{1}) = [];
    end
    values = lpms.internal.options(values, pairs);
    given = names(cellfun(@(name) ~isempty(values.(name)), names));
    parts = cellfun(@(name) [name '=' spell(values.(name), name)], given, 'UniformOutput', false);
    query = lpms.internal.to_utf8(strjoin(parts, '&'), 'options');
end

function word = spell(value, name)
    if (isnumeric(value) || islogical(value)) && isscalar(value) && isreal(value)
        word = sprintf('%.17g', value);
    elseif (ischar(value) || isa(value, 'string')) && isvarname(char(value))
        word = char(value);
    else
        lpms.internal.refuse('%s must be one word, number or logical', name);
    end
end
