classdef structure < handle
    % STRUCTURE  A C struct, as libstruct gives it.

    properties (SetAccess = private)
        % The type of parameter that it fits, such as 'lpms_infoPtr'.
        DataType
    end

    properties (Access = private)
        layout
        memory
    end

    methods

        function obj = structure(type, layout, memory)
            obj.DataType = [type 'Ptr'];
            obj.layout = layout;
            obj.memory = memory;
        end

        function value = address(obj)
            % ADDRESS  Give the address as a uint64.
            pointer = obj.memory;
            value = pointer.address();
        end

        function values = get(obj)
            % GET  Give the members: single numbers as doubles, and arrays in their own class.
            pointer = obj.memory;
            bytes = pointer.Value;
            for member = obj.layout.members
                value = typecast(bytes(member.bytes), member.type);
                if member.count == 1
                    value = double(value);
                end
                values.(member.name) = value;
            end
        end

    end
end
