function bytes = number_size(type)
    % NUMBER_SIZE  Give the size of a class of number, or 0 for any other type.
    switch type
        case {'int8', 'uint8'}
            bytes = 1;
        case {'int16', 'uint16'}
            bytes = 2;
        case {'int32', 'uint32', 'single'}
            bytes = 4;
        case 'double'
            bytes = 8;
        otherwise
            bytes = 0;
    end
end
