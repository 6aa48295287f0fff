function result = slices(timeout, attempt)
    % SLICES  Repeat ATTEMPT(MILLISECONDS) until it gives anything but 0, for up to TIMEOUT seconds.
    %   Ctrl-C is noticed only between calls of the library, so each is kept short.
    slice = 0.05;
    lpms.internal.milliseconds(timeout);
    started = tic;
    while true
        left = max(double(timeout) - toc(started), 0);
        result = attempt(lpms.internal.milliseconds(min(left, slice)));
        if result ~= 0 || left <= slice
            return
        end
    end
end
