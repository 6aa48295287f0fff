function list = words(joined)
    % WORDS  Split text at its commas into a row of cells, which has none for empty text.
    list = reshape(regexp(joined, '[^,]+', 'match'), 1, []);
end
