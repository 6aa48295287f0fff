function list = errors()
    % ERRORS  List the library's errors.
    %   LIST = lpms.errors() is a struct array with identifier, such as 'lpms:not_found'; code,
    %   the number that is the same in every language; and description.
    %
    %   See also lpms.error_code.
    persistent known
    if isempty(known)
        found = struct('identifier', {}, 'code', {}, 'description', {});
        for code = 1:255
            name = lpms.internal.text('lpms_error_name', code);
            if ~isempty(name)
                description = lpms.internal.text('lpms_error_description', code);
                found(end + 1) = struct('identifier', ['lpms:' name], 'code', code, ...
                                        'description', description); %#ok<AGROW>
            end
        end
        known = found;
    end
    list = known;
end
