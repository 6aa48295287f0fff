function value = text(name, varargin)
    % TEXT  Call a function that returns text.
    start = lpms.internal.call(name, varargin{:});
    setdatatype(start, 'uint8Ptr', 1, 1);
    bytes = start.Value;
    % Byte by byte, since the memory after the NUL may not be readable.
    while bytes(end) ~= 0
        next = start + numel(bytes);
        setdatatype(next, 'uint8Ptr', 1, 1);
        bytes(end + 1) = next.Value; %#ok<AGROW>
    end
    value = lpms.internal.from_utf8(bytes);
end
