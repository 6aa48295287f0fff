function list = records(count, type, name, varargin)
    % RECORDS  Call a function that takes an index and a struct for each index below COUNT.
    list = repmat(lpms.internal.from_struct(lpms.internal.new_struct(type)), 1, count);
    for k = 1:count
        list(k) = lpms.internal.record(type, name, varargin{:}, k - 1);
    end
end
