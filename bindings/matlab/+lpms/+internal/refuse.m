function refuse(varargin)
    % REFUSE  Throw lpms:invalid_argument, with a message formatted as by sprintf.
    error('lpms:invalid_argument', varargin{:});
end
