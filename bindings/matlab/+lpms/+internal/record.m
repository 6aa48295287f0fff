function value = record(type, name, varargin)
    % RECORD  Call a function whose last parameter receives a struct of the C type TYPE.
    output = lpms.internal.new_struct(type);
    lpms.internal.check(name, varargin{:}, output);
    value = lpms.internal.from_struct(output);
end
