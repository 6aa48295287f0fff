function fit = from_fit(object)
    % FROM_FIT  Turn an lpms_fit into a struct with a 3-by-3 matrix and 1-by-3 vectors.
    fit = lpms.internal.from_struct(object);
    % The library goes row by row, and reshape column by column.
    fit.matrix = reshape(fit.matrix, 3, 3)';
    fit.offset = reshape(fit.offset, 1, 3);
    fit.reference = reshape(fit.reference, 1, 3);
    fit.mount = reshape(fit.mount, 1, 3);
    fit.undetermined = lpms.internal.words(fit.undetermined);
end
