function number = choice(value, name, choices)
    % CHOICE  Check that the argument NAME is one of the words CHOICES, and give its place from 0.
    number = find(cellfun(@(word) isequal(strcmpi(word, value), true), choices)) - 1;
    if isempty(number)
        lpms.internal.refuse('%s must be one of: %s', name, strjoin(choices, ', '));
    end
end
