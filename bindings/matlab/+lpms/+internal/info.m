function value = info(name, varargin)
    % INFO  Call a function whose last parameter receives an lpms_info.
    value = lpms.internal.record('lpms_info', name, varargin{:});
    value.calibrated = value.calibrated ~= 0;
    members = fieldnames(value)';
    for member = members(isfield(value, strcat(members, '_basis')))
        correction = member{1};
        basis = [correction '_basis'];
        reason = lpms.internal.text('lpms_basis_name', value.(basis));
        value.conventions.(correction) = struct('applied', value.(correction) ~= 0, ...
                                                'basis', reason);
        value = rmfield(value, {correction, basis});
    end
end
