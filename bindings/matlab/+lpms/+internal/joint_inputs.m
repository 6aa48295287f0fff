function inputs = joint_inputs(given, count)
    % JOINT_INPUTS  Check a joint's four or six arrays of COUNT rows, and give all six in C's order.
    if ~ismember(numel(given), [4 6])
        lpms.internal.refuse('a joint needs gyr1, acc1, gyr2 and acc2, and perhaps mag1 and mag2');
    end
    names = {'gyr1', 'acc1', 'gyr2', 'acc2', 'mag1', 'mag2'};
    inputs = cell(1, 6);
    for k = 1:numel(given)
        inputs{k} = lpms.internal.vectors(given{k}, names{k}, count);
    end
end
