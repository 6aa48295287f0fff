function columns = vectors(rows, name, count)
    % VECTORS  Check that the argument NAME is N-by-3, or COUNT-by-3, and give it in C's order.
    if ~isnumeric(rows) || ~isreal(rows) || ~ismatrix(rows) || size(rows, 2) ~= 3
        lpms.internal.refuse('%s must be a real N-by-3 array, with one sample in each row', name);
    end
    if nargin > 2 && size(rows, 1) ~= count
        lpms.internal.refuse('%s must be %d-by-3, not %d-by-3', name, count, size(rows, 1));
    end
    columns = full(double(rows))';
end
