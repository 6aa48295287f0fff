function [time, rate] = timing(time, rate, count)
    % TIMING  Check the options time and rate for COUNT rows, and give them as C takes them.
    if isempty(time) && ~isempty(rate)
        time = [];
        rate = lpms.internal.scalar(rate, 'rate');
    elseif isempty(rate) && isnumeric(time) && isreal(time) && numel(time) == count
        time = full(double(time(:)));
        % An empty time is passed as NULL, so the rate must still be a valid one.
        rate = 1;
    else
        lpms.internal.refuse('give either a rate in Hz, or a time in s for each row');
    end
end
