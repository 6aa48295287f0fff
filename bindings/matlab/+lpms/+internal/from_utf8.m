function value = from_utf8(bytes)
    % FROM_UTF8  Decode bytes up to their first NUL.
    count = find(bytes == 0, 1) - 1;
    value = '';
    if count > 0
        value = native2unicode(reshape(bytes(1:count), 1, []), 'UTF-8');
    end
end
