function [timeout, should_wait] = open_options(pairs)
    % OPEN_OPTIONS  Check the options of opening, and give the timeout in milliseconds.
    options = lpms.internal.options(struct('timeout', 10, 'wait', true), pairs);
    timeout = lpms.internal.milliseconds(options.timeout);
    should_wait = lpms.internal.whole(options.wait, 'wait', 1);
end
