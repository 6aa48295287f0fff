function value = whole(value, name, largest)
    % WHOLE  Check that the argument NAME is a whole number from 0 to LARGEST (default 2^32 - 1).
    %   calllib would round and saturate it without a word.
    if nargin < 3
        largest = 2^32 - 1;
    end
    if ~(isnumeric(value) || islogical(value)) || ~isscalar(value) || ~isreal(value) || ...
            ~(value >= 0 && double(value) <= largest && double(value) == fix(double(value)))
        lpms.internal.refuse('%s must be a whole number from 0 to %d', name, largest);
    end
    value = double(value);
end
