function buffer = row_buffer(capacity)
    % ROW_BUFFER  Make room for CAPACITY rows of doubles, and for the count of those filled.
    buffer.width = lpms.internal.call('lpms_row_width');
    % An empty array would make a NULL pointer, which has no Value.
    buffer.rows = libpointer('doublePtr', zeros(buffer.width, max(capacity, 1)));
    buffer.count = libpointer('uint32Ptr', uint32(0));
end
