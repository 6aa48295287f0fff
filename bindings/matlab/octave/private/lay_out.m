function layout = lay_out(names, types)
    % LAY_OUT  Place the members of a C struct. A type is such as 'double', or 'double#3' for three.
    layout = struct('size', 0, 'members', struct('name', {}, 'type', {}, 'count', {}, 'bytes', {}));
    alignment = 1;
    for k = 1:numel(names)
        [type, rest] = strtok(types{k}, '#');
        step = number_size(type);
        if step == 0
            error('members other than numbers and arrays of literal length are not supported');
        end
        count = max(str2double(rest(2:end)), 1);
        offset = ceil(layout.size / step) * step;
        layout.members(end + 1) = struct('name', names{k}, 'type', type, 'count', count, ...
                                         'bytes', offset + (1:count * step));
        layout.size = offset + count * step;
        alignment = max(alignment, step);
    end
    layout.size = ceil(layout.size / alignment) * alignment;
end
