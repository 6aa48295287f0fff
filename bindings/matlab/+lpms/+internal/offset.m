function number = offset(word)
    % OFFSET  Give the library's number for a kind of orientation offset.
    number = lpms.internal.choice(word, 'offset', {'object', 'heading', 'alignment'});
end
