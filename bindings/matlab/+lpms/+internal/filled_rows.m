function rows = filled_rows(buffer)
    % FILLED_ROWS  Give the filled part of a row_buffer, with one sample in each column.
    rows = reshape(buffer.rows.Value, buffer.width, []);
    rows = rows(:, 1:double(buffer.count.Value));
end
