function done = wait(timeout, name, varargin)
    % WAIT  Repeat a function that takes a timeout and sets a flag, for up to TIMEOUT seconds.
    attempt = @(slice) lpms.internal.number('int32', name, varargin{:}, slice);
    done = lpms.internal.slices(timeout, attempt) ~= 0;
end
