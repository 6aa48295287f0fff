function effect = set_many(sensor, pairs)
    % SET_MANY  Make the changes in a cell array of names and values, or of one struct.
    if isscalar(pairs) && isstruct(pairs{1}) && isscalar(pairs{1})
        pairs = [fieldnames(pairs{1}), struct2cell(pairs{1})]';
    elseif isempty(pairs) || mod(numel(pairs), 2) ~= 0
        lpms.internal.refuse(['set takes pairs of a name and a value, or one struct; ' ...
                              'in struct(...), a cell array of words needs double braces']);
    end
    [list, owner] = lpms.internal.create('lpms_value_list', 'lpms_value_list_free', ...
                                         'lpms_value_list_new');
    for k = 1:2:numel(pairs)
        add(list, pairs{k}, pairs{k + 1});
    end
    number = lpms.internal.number('int32', 'lpms_sensor_set_many', sensor, list);
    clear('owner');
    effect = lpms.internal.text('lpms_effect_name', number);
end

function add(list, name, value)
    key = lpms.internal.to_utf8(name, 'name');
    if iscellstr(value) || isa(value, 'string')
        value = strjoin(cellstr(value(:))', ',');
    elseif islogical(value) && isscalar(value)
        states = {'off', 'on'};
        value = states{value + 1};
    end
    if ischar(value)
        lpms.internal.check('lpms_value_list_add_text', list, key, ...
                            lpms.internal.to_utf8(value, name));
    elseif isnumeric(value) && isreal(value) && has_a_settings_shape(value)
        by_rows = reshape(full(double(value))', 1, []);
        lpms.internal.check('lpms_value_list_add_numbers', list, key, by_rows, numel(by_rows));
    else
        lpms.internal.refuse(['%s must be a logical, a number, text, a cell array of words, ' ...
                              'a vector of 3 or a 3-by-3 matrix'], name);
    end
end

function fits = has_a_settings_shape(value)
    % Nine numbers in a line are refused: M(:) would arrive transposed.
    fits = ismatrix(value) && all(ismember(size(value), [1 3]));
end
