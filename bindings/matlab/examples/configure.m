function configure(address)
    % CONFIGURE  List the settings of ADDRESS (default 'sim:'), then change two in one call.
    if nargin < 1
        address = 'sim:';
    end
    sensor = lpms.open(address);
    values = sensor.get();
    list = sensor.list_settings();
    for setting = list(isfield(values, {list.name}))
        value = values.(setting.name);
        if iscell(value)
            value = strjoin(value, ', ');
        elseif ~ischar(value)
            value = mat2str(value, 6);
        end
        fprintf('%-26s%s\n', setting.name, strtrim([value ' ' setting.unit]));
    end
    sensor.set('rate', 50, 'acc_range', 8);
    fprintf('now %g Hz and %g g\n', sensor.get('rate'), sensor.get('acc_range'));
    sensor.close();
end
