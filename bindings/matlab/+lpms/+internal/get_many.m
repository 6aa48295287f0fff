function values = get_many(sensor, names)
    % GET_MANY  Read the settings NAMES, which are joined by commas, into a struct.
    [list, owner] = lpms.internal.create('lpms_value_list', 'lpms_value_list_free', ...
                                         'lpms_sensor_get_many', sensor, ...
                                         lpms.internal.to_utf8(names, 'names'));
    count = lpms.internal.number('uint32', 'lpms_value_list_count', list);
    values = struct();
    for raw = lpms.internal.records(count, 'lpms_value', 'lpms_value_list_get', list)
        values.(raw.name) = lpms.internal.from_value(raw);
    end
    clear('owner');
end
