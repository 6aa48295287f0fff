function result = calllib(alias, name, varargin)
    % CALLLIB  Call a function of a loaded library, and give its result.
    %   A number comes back as a double, and a pointer as a lib.pointer of unknown size. What the
    %   function writes is seen through libpointer and libstruct arguments; MATLAB's further
    %   results are not offered.
    library = find_library(alias);
    if ~isfield(library.functions, name)
        error('lib:function', '%s has no usable function %s', alias, name);
    end
    signature = library.functions.(name);
    types = signature.parameters;
    if numel(varargin) ~= numel(types) || (nargout > 0 && strcmp(signature.result, 'void'))
        error('lib:signature', 'the call does not match the signature of %s', name);
    end
    values = cell(size(types));
    % Holds temporary memory until the call has returned.
    temporaries = cell(size(types));
    for k = 1:numel(types)
        [values{k}, temporaries{k}] = to_c(varargin{k}, types{k});
    end
    target = signature.address;
    if isfield(signature, 'thunk')
        % Each argument starts a slot of 8 bytes, whose rest is left undefined.
        slots = repmat(uint8(170), 8, numel(values) + 1);
        for k = 1:numel(values)
            slots(1:sizeof(values{k}), k) = typecast(values{k}, 'uint8');
        end
        row = libpointer('uint8Ptr', slots);
        values = {target, row.address(), int32(8 * numel(values))};
        target = signature.thunk;
    end

    if strcmp(signature.result, 'void')
        lpms_bridge('call', target, [], values{:});
    elseif number_size(signature.result) > 0
        like = zeros(1, signature.result);
        result = double(lpms_bridge('call', target, like, values{:}));
    else
        address = lpms_bridge('call', target, uint64(0), values{:});
        result = lib.pointer(signature.result, address);
    end
end

function [value, temporary] = to_c(argument, type)
    temporary = [];
    is_number = (isnumeric(argument) || islogical(argument)) && isreal(argument);
    if number_size(type) > 0
        if ~is_number || ~isscalar(argument)
            error('lib:argument', 'a parameter of type %s takes one real number', type);
        end
        value = cast(argument, type);
    elseif is_number && isempty(argument)
        value = uint64(0);
    elseif is_number && number_size(type(1:end - 3)) > 0
        temporary = libpointer(type, argument);
        value = temporary.address();
    elseif isobject(argument) && strcmp(argument.DataType, type)
        value = argument.address();
    elseif isa(argument, 'lib.pointer') && strcmp([argument.DataType 'Ptr'], type)
        value = argument.slot;
    else
        error('lib:argument', 'this %s does not fit a parameter of type %s', class(argument), type);
    end
end
