function matrices = quat_to_matrix(quat)
    % QUAT_TO_MATRIX  Turn N-by-4 quaternions w, x, y, z into 3-by-3-by-N rotation matrices.
    %   That of a sample's quat turns a sensor vector, as a column, into a world vector.
    %
    %   See also lpms.quat_to_euler.
    by_rows = lpms.internal.convert_quats('lpms_quat_to_matrix', quat, 9);
    matrices = permute(reshape(by_rows, 3, 3, size(quat, 1)), [2 1 3]);
end
