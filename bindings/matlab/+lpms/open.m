function sensor = open(varargin)
    % OPEN  Connect to a sensor, and return it once it streams. No setting is changed.
    %   SENSOR = lpms.open() opens the one attached sensor.
    %   SENSOR = lpms.open(ADDRESS) opens 'COM3', '/dev/ttyUSB0', 'usb:SERIAL', 'bt:ADDRESS',
    %   'can:can0?id=1', 'slcan:COM4?id=1', 'pcan:usb1?id=1', 'tcp:HOST:PORT', 'replay:walk.csv'
    %   or 'sim:'. Options follow as '?key=value&key=value'.
    %
    %   lpms.open(ADDRESS, NAME, VALUE, ...) takes:
    %     'timeout'  Seconds to keep trying, or Inf. The default is 10.
    %     'wait'     If false, return at once; wait_connected then gives the outcome.
    %
    %   See also lpms.Sensor, lpms.list_ports.
    sensor = lpms.Sensor(varargin{:});
end
