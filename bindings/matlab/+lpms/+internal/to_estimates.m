function estimates = to_estimates(rows)
    % TO_ESTIMATES  Split a matrix with one estimate in each column into a struct of N-by-k arrays.
    rows = rows';
    estimates = struct('quat', rows(:, 1:4), 'euler', rows(:, 5:7), 'lin_acc', rows(:, 8:10), ...
                       'bias', rows(:, 11:13), 'uncertainty', rows(:, 14), ...
                       'at_rest', rows(:, 15) == 1, 'mag_disturbed', rows(:, 16) == 1);
end
