function found = descriptions(name, varargin)
    % DESCRIPTIONS  Call a function whose last parameter receives an lpms_setting_list.
    [list, owner] = lpms.internal.create('lpms_setting_list', 'lpms_setting_list_free', ...
                                         name, varargin{:});
    count = lpms.internal.number('uint32', 'lpms_setting_list_count', list);
    found = lpms.internal.records(count, 'lpms_setting', 'lpms_setting_list_get', list);
    clear('owner');
    kinds = names('lpms_kind_name', [found.kind]);
    roles = names('lpms_role_name', [found.role]);
    effects = names('lpms_effect_name', [found.effect]);
    [found.kind] = kinds{:};
    [found.role] = roles{:};
    [found.effect] = effects{:};
    for k = 1:count
        found(k).allowed = lpms.internal.words(found(k).allowed);
        if any(strcmp(found(k).kind, {'integer', 'number'}))
            found(k).allowed = str2double(found(k).allowed);
        end
    end
end

function list = names(namer, numbers)
    list = arrayfun(@(number) lpms.internal.text(namer, number), numbers, 'UniformOutput', false);
end
