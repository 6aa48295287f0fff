function ports = scan(place, varargin)
    % SCAN  Search for sensors in Bluetooth range or on a CAN bus.
    %   PORTS = lpms.scan(PLACE) searches 'bt:', or listens on a CAN adapter such as 'can:can0' or
    %   'pcan:usb1?bitrate=500'. PORTS is a struct array as from lpms.list_ports.
    %
    %   lpms.scan(PLACE, NAME, VALUE, ...) takes:
    %     'probe'    If true, call and identify the sensors, which SILENCES THEIR CAN BROADCASTS
    %                until they reboot.
    %     'timeout'  Seconds to listen before any probe; by default 6. Ctrl-C cannot cut them short.
    %
    %   See also lpms.list_ports, lpms.open.
    if nargin < 1
        lpms.internal.refuse('scan needs a place, such as ''bt:'' or ''can:can0''');
    end
    options = lpms.internal.options(struct('probe', false, 'timeout', 6), varargin);
    ports = lpms.internal.ports('lpms_scan', lpms.internal.to_utf8(place, 'place'), ...
                                lpms.internal.whole(options.probe, 'probe', 1), ...
                                lpms.internal.milliseconds(options.timeout));
end
