function check(name, varargin)
    % CHECK  Call a function that returns a status, and throw its failure as lpms:NAME.
    status = lpms.internal.call(name, varargin{:});
    if status ~= 0
        message = lpms.internal.text('lpms_last_error');
        error(['lpms:' lpms.internal.text('lpms_error_name', status)], '%s', message);
    end
end
