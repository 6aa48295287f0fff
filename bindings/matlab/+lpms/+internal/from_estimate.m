function estimate = from_estimate(object)
    % FROM_ESTIMATE  Turn an lpms_estimate into a struct like that of lpms.fuse, with one row.
    members = cellfun(@(member) member(:), struct2cell(get(object)), 'UniformOutput', false);
    estimate = lpms.internal.to_estimates(vertcat(members{:}));
end
