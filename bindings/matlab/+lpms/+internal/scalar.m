function value = scalar(value, name)
    % SCALAR  Check that the argument NAME is one real number, and give it as a double.
    if ~isnumeric(value) || ~isreal(value) || ~isscalar(value)
        lpms.internal.refuse('%s must be one real number', name);
    end
    value = full(double(value));
end
