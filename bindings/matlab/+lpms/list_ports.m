function ports = list_ports(varargin)
    % LIST_PORTS  List serial ports, known Bluetooth devices and CAN interfaces, likeliest first.
    %   PORTS = lpms.list_ports() opens none. It is a struct array with address, serial_number,
    %   manufacturer, product, vendor_id, product_id, probed, info, error, and likelihood, which
    %   is 'certain', 'possible' or 'unknown'.
    %
    %   lpms.list_ports('probe', true) also identifies every port that may lead to an LPMS, with
    %   harmless requests and within 10 s. A probed port has either its info or, as caught,
    %   its error; what it lacks is [].
    %
    %   See also lpms.open, lpms.scan.
    options = lpms.internal.options(struct('probe', false), varargin);
    ports = lpms.internal.ports('lpms_list', lpms.internal.whole(options.probe, 'probe', 1));
end
