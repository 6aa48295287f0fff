function bytes = to_lines(addresses)
    % TO_LINES  Check a cell or string array of ADDRESSES, and encode one on each line.
    if ~iscell(addresses)
        addresses = num2cell(addresses);
    end
    parts = cellfun(@(address) lpms.internal.to_utf8(address, 'each address'), addresses, ...
                    'UniformOutput', false);
    bytes = [parts{:}, uint8(0)];
    if any(bytes == 10)
        lpms.internal.refuse('an address must not hold a line break');
    end
    bytes(bytes(1:end - 1) == 0) = 10;
end
