function batch = to_batch(rows)
    % TO_BATCH  Split a matrix with one sample in each column into a struct of N-by-k matrices.
    list = lpms.sample_columns();
    batch = cell2struct(mat2cell(rows', size(rows, 2), [list.width]), {list.name}, 2);
end
