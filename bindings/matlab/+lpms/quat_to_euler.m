function angles = quat_to_euler(quat)
    % QUAT_TO_EULER  Turn N-by-4 quaternions w, x, y, z into roll, pitch and yaw, N-by-3 in rad.
    %
    %   See also lpms.quat_to_matrix.
    angles = lpms.internal.convert_quats('lpms_quat_to_euler', quat, 3)';
end
