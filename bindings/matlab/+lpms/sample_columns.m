function list = sample_columns()
    % SAMPLE_COLUMNS  Describe the fields of a batch.
    %   A batch is a struct of double matrices with one row per sample: batch.time is N-by-1,
    %   batch.acc N-by-3, batch.quat N-by-4. An output that the sensor did not send is NaN.
    %
    %   LIST = lpms.sample_columns() is a struct array, in the batch's order, with:
    %     name      Such as 'quat'.
    %     unit      Such as 'm/s^2'.
    %     elements  Such as 'w,x,y,z'; empty for a single number.
    %     width     The number of columns.
    %     field     The bit of batch.fields that marks it present, or 0 if it always is.
    persistent known
    if isempty(known)
        count = lpms.internal.call('lpms_column_count');
        known = rmfield(lpms.internal.records(count, 'lpms_column', 'lpms_column_get'), ...
                        {'first', 'offset', 'scalar'});
    end
    list = known;
end
