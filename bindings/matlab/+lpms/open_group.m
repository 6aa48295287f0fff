function group = open_group(varargin)
    % OPEN_GROUP  Connect to 1 to 1024 sensors at once, and return them once all stream.
    %   GROUP = lpms.open_group({'COM3', 'COM4'}) closes all if one fails. It takes the options of
    %   lpms.open; after 'wait', false, it goes on with whichever sensors connect.
    %
    %   See also lpms.Group, lpms.open.
    group = lpms.Group(varargin{:});
end
