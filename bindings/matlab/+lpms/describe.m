function description = describe(file)
    % DESCRIBE  Say what a recording holds, without keeping its samples.
    %   DESCRIPTION has start, duration, sensors, events, markers and metadata.
    %
    %   See also lpms.load, lpms.check.
    if nargin < 1
        lpms.internal.refuse('describe needs the name of a file');
    end
    description = jsondecode(lpms.internal.long_text('lpms_describe', ...
                                                     lpms.internal.to_utf8(file, 'file')));
end
