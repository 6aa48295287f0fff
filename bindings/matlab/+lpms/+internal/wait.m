function done = wait(timeout, name, varargin)
    % WAIT  Repeat a function that takes a timeout and sets a flag, for up to TIMEOUT seconds.
    %   Ctrl-C is noticed only between calls of the library, so each is kept short.
    slice = 0.05;
    lpms.internal.milliseconds(timeout);
    started = tic;
    while true
        left = max(double(timeout) - toc(started), 0);
        done = lpms.internal.number('int32', name, varargin{:}, ...
                                    lpms.internal.milliseconds(min(left, slice))) ~= 0;
        if done || left <= slice
            return
        end
    end
end
