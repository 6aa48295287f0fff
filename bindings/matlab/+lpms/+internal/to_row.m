function row = to_row(sample)
    % TO_ROW  Give the numbers of an lpms_sample as one column.
    buffer = lpms.internal.row_buffer(1);
    lpms.internal.check('lpms_sample_to_row', sample, buffer.rows, buffer.width);
    row = reshape(buffer.rows.Value, [], 1);
end
