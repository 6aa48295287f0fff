function estimates = to_joints(rows)
    % TO_JOINTS  Split a matrix with a joint's estimate in each column into a struct of arrays.
    rows = rows';
    estimates = struct('quat', rows(:, 1:4), 'uncertainty', rows(:, 5), 'arm1', rows(:, 6:8), ...
                       'arm2', rows(:, 9:11), 'axis1', rows(:, 12:14), 'axis2', rows(:, 15:17));
end
