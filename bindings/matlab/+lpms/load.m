function batch = load(file)
    % LOAD  Read a whole recording.
    %   BATCH = lpms.load(FILE) gives its samples in the file's order, in the library's units.
    %
    %   See also lpms.sample_columns, lpms.decode.
    if nargin < 1
        lpms.internal.refuse('load needs the name of a file');
    end
    batch = lpms.internal.samples('lpms_load', lpms.internal.to_utf8(file, 'file'));
end
