function value = milliseconds(timeout)
    % MILLISECONDS  Check a timeout in seconds, and turn it into the library's.
    if ~isnumeric(timeout) || ~isscalar(timeout) || ~isreal(timeout) || ~(timeout >= 0)
        lpms.internal.refuse('timeout must be a number of seconds from 0 to Inf');
    end
    value = ceil(double(timeout) * 1000);
    if value >= 2^31
        value = -1;
    end
end
