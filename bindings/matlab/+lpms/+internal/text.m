function value = text(name, varargin)
    % TEXT  Call a function that returns text.
    start = lpms.internal.call(name, varargin{:});
    % A returned pointer has no size, and can be given one only once.
    setdatatype(start, 'uint8Ptr', 1, lpms.internal.call('lpms_string_length', start) + 1);
    value = lpms.internal.from_utf8(start.Value);
end
