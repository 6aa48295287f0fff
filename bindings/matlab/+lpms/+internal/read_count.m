function count = read_count(count, timeout)
    % READ_COUNT  Check the arguments of a read, and give its COUNT, which may be Inf, as a double.
    lpms.internal.milliseconds(timeout);
    if ~isequal(count, Inf)
        count = lpms.internal.whole(count, 'count');
    end
    count = double(count);
end
