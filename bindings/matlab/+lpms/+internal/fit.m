function result = fit(procedure, names, values)
    % FIT  Run the fit of PROCEDURE on the VALUES of its arguments NAMES.
    if numel(values) ~= numel(names)
        lpms.internal.refuse('fit_%s takes %s', procedure, strjoin(names, ', '));
    end
    first = lpms.internal.vectors(values{1}, names{1});
    count = size(first, 2);
    second = [];
    rates = struct('rate', 0, 'table_rate', 0);
    for k = 2:numel(names)
        if isfield(rates, names{k})
            rates.(names{k}) = lpms.internal.scalar(values{k}, names{k});
        else
            second = lpms.internal.vectors(values{k}, names{k}, count);
        end
    end
    output = lpms.internal.new_struct('lpms_fit');
    number = lpms.internal.enumerator('procedure', procedure);
    lpms.internal.check('lpms_fit_calibration', number, first, ...
                        second, count, rates.rate, rates.table_rate, output);
    result = lpms.internal.from_fit(output);
end
