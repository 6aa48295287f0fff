function batch = to_moments(rows, sensors)
    % TO_MOMENTS  Like to_batch for whole moments, as arrays of moments by SENSORS by k.
    arrange = @(field) permute(reshape(field, sensors, size(field, 1) / sensors, ...
                                       size(field, 2)), [2 1 3]);
    batch = structfun(arrange, lpms.internal.to_batch(rows), 'UniformOutput', false);
end
