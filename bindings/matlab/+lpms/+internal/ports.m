function found = ports(name, varargin)
    % PORTS  Call a function whose last parameter receives an lpms_port_list.
    [list, owner] = lpms.internal.create('lpms_port_list', 'lpms_port_list_free', ...
                                         name, varargin{:});
    count = lpms.internal.number('uint32', 'lpms_port_list_count', list);
    found = lpms.internal.records(count, 'lpms_port', 'lpms_port_list_get', list);
    names = [fieldnames(found); {'info'; 'error'}];
    found = cell2struct([reshape(struct2cell(found), numel(names) - 2, count); cell(2, count)], ...
                        names, 1)';
    for k = 1:count
        found(k).likelihood = lpms.internal.text('lpms_likelihood_name', found(k).likelihood);
        found(k).probed = found(k).probed ~= 0;
        if found(k).probed
            try
                found(k).info = lpms.internal.info('lpms_port_list_info', list, k - 1);
            catch failure
                found(k).error = failure;
            end
        end
    end
    clear('owner');
end
