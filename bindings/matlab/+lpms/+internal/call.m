function result = call(name, varargin)
    % CALL  Call a function of the library and give its result.
    %   Outputs travel in pointer objects, so nothing depends on calllib's further results.
    lpms.internal.require_library();
    result = calllib('liblpms', name, varargin{:});
end
