function code = error_code(failure)
    % ERROR_CODE  Give an error's stable number, which is the same in every language.
    %   CODE = lpms.error_code(FAILURE) takes a caught MException. CODE is [] if the error is
    %   not one of lpms.errors().
    %
    %   See also lpms.errors.
    % Octave catches a struct.
    if nargin < 1 || ~(isa(failure, 'MException') || isfield(failure, 'identifier'))
        lpms.internal.refuse('error_code needs a caught MException');
    end
    list = lpms.errors();
    code = [list(strcmp({list.identifier}, failure.identifier)).code];
end
