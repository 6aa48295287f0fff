function columns = convert_quats(name, quat, width)
    % CONVERT_QUATS  Call a function that gives WIDTH numbers for each row of QUAT.
    if ~isnumeric(quat) || ~isreal(quat) || ~ismatrix(quat) || size(quat, 2) ~= 4
        lpms.internal.refuse('quat must be a real N-by-4 array, with w, x, y, z in each row');
    end
    count = size(quat, 1);
    lpms.internal.require_library();
    output = libpointer('singlePtr', zeros(width, max(count, 1), 'single'));
    lpms.internal.check(name, single(full(quat))', count, output);
    columns = reshape(double(output.Value), width, []);
    columns = columns(:, 1:count);
end
