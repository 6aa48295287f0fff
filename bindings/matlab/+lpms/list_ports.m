function ports = list_ports(varargin)
    % LIST_PORTS  List the serial ports, the likeliest to lead to an LPMS first.
    %   PORTS = lpms.list_ports() opens none. It is a struct array with address, serial_number,
    %   manufacturer, product, vendor_id, product_id, probed, info, error, and likelihood, which
    %   is 'certain', 'possible' or 'unknown'.
    %
    %   lpms.list_ports('probe', true) also identifies every port that may lead to an LPMS, with
    %   harmless requests and within 10 s. A probed port has either its info or, as caught,
    %   its error; what it lacks is [].
    %
    %   See also lpms.open.
    options = lpms.internal.options(struct('probe', false), varargin);
    [list, owner] = lpms.internal.create('lpms_port_list', 'lpms_port_list_free', 'lpms_list', ...
                                         lpms.internal.whole(options.probe, 'probe', 1));
    count = lpms.internal.number('uint32', 'lpms_port_list_count', list);
    ports = lpms.internal.records(count, 'lpms_port', 'lpms_port_list_get', list);
    names = [fieldnames(ports); {'info'; 'error'}];
    ports = cell2struct([reshape(struct2cell(ports), numel(names) - 2, count); cell(2, count)], ...
                        names, 1)';
    for k = 1:count
        ports(k).likelihood = lpms.internal.text('lpms_likelihood_name', ports(k).likelihood);
        ports(k).probed = ports(k).probed ~= 0;
        if ports(k).probed
            try
                ports(k).info = lpms.internal.info('lpms_port_list_info', list, k - 1);
            catch failure
                ports(k).error = failure;
            end
        end
    end
    clear('owner');
end
