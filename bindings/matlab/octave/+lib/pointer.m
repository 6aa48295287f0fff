classdef pointer < handle
    % POINTER  A C pointer, as libpointer and calllib give it.
    %   It has no arithmetic, since MATLAB derives the size of a sum from that of the original.

    properties (Dependent)
        % The numbers pointed at. It can be read only if the type and size are known.
        Value
    end

    properties (SetAccess = private)
        % Such as 'doublePtr'.
        DataType
        % Where the address is kept, in C memory, so that a function can write to it.
        slot
    end

    properties (Access = private)
        shape = []
        slot_owner
        memory_owner
    end

    methods

        function obj = pointer(type, address)
            obj.DataType = type;
            obj.point_at(address);
        end

        function value = address(obj)
            % ADDRESS  Give the address as a uint64.
            value = lpms_bridge('peek', obj.slot, uint64(0), 1);
        end

        function setdatatype(obj, type, rows, columns)
            % SETDATATYPE  State the type and size of the library's memory that this points at.
            if ~strcmp(type, obj.DataType)
                error('lib:type', 'a %s cannot become a %s', obj.DataType, type);
            elseif ~isempty(obj.shape)
                error('lib:type', 'the size of this pointer is already set');
            end
            obj.shape = [rows, columns];
        end

        function value = get.Value(obj)
            start = obj.address();
            if isempty(obj.shape) || start == 0
                error('lib:value', 'a pointer that is NULL or of unknown size has no Value');
            end
            like = zeros(1, obj.DataType(1:end - 3));
            value = reshape(lpms_bridge('peek', start, like, prod(obj.shape)), obj.shape);
        end

        function set.Value(obj, value)
            if ~isnumeric(value) || ~isreal(value) || issparse(value)
                error('lib:type', 'the Value of a %s is a full, real array', obj.DataType);
            end
            start = uint64(0);
            if ~isempty(value)
                start = lpms_bridge('copy', cast(value, obj.DataType(1:end - 3)));
            end
            obj.point_at(start);
            obj.memory_owner = lib.owner(start);
            obj.shape = size(value);
        end

    end

    methods (Access = private)

        function point_at(obj, start)
            obj.slot = lpms_bridge('copy', start);
            obj.slot_owner = lib.owner(obj.slot);
        end

    end
end
