function value = number(type, name, varargin)
    % NUMBER  Call a function whose last parameter receives a number of class TYPE.
    output = libpointer([type 'Ptr'], zeros(1, type));
    lpms.internal.check(name, varargin{:}, output);
    value = double(output.Value);
end
