classdef Pipe < handle
    % PIPE  A link for a program that already owns the way to a sensor.
    %   Open pipe.address with 'wait', false. Then keep calling feed and take.
    %
    %   See also lpms.open.

    properties (SetAccess = private)
        % Such as 'pipe:1'.
        address
    end

    properties (Access = private, Transient)
        pointer
        % Closes it when dropped.
        owner
    end

    methods

        function obj = Pipe()
            % PIPE  Make one.
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_pipe', 'lpms_pipe_close', ...
                                                            'lpms_pipe_new');
            obj.address = lpms.internal.long_text('lpms_pipe_address', obj.pointer);
        end

        function feed(obj, bytes)
            % FEED  Pass on BYTES from the sensor, as soon as they have come.
            if ~isa(bytes, 'uint8')
                lpms.internal.refuse('the bytes must be uint8');
            end
            lpms.internal.check('lpms_pipe_feed', obj.pointer, [bytes(:); 0], numel(bytes));
        end

        function bytes = take(obj)
            % TAKE  Give the bytes that are to be sent to the sensor, which may be none.
            capacity = 4096;
            room = libpointer('uint8Ptr', zeros(1, capacity, 'uint8'));
            count = lpms.internal.number('uint32', 'lpms_pipe_take', obj.pointer, room, ...
                                         capacity, 0);
            bytes = room.Value(1:count);
        end

        function interrupt(obj)
            % INTERRUPT  Say that your own link has broken. The sensor reconnects by itself.
            lpms.internal.check('lpms_pipe_interrupt', obj.pointer);
        end

    end
end
