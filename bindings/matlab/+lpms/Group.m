classdef Group < handle
    % GROUP  Sensors that are waited on, timed, read and recorded together.
    %   They are told apart by their place, and one that fails never stalls the rest. Clearing the
    %   group closes those that no other variable holds. Timeouts are in seconds, or Inf.
    %
    %     group = lpms.open_group({'sim:', 'sim:'});
    %     batch = group.read(50, 100);
    %     plot(batch.host_time, batch.euler(:, :, 3));
    %
    %   See also lpms.open_group, lpms.Sensor.

    properties (SetAccess = private, Transient)
        % A cell array of lpms.Sensor, in the order given. Closing one leaves a gap in its place.
        sensors = {}
    end

    properties (Hidden, SetAccess = private, Transient)
        pointer
    end

    properties (Access = private, Transient)
        % Closes the group once it and every sensor have dropped it.
        owner
        backlog
    end

    methods

        function obj = Group(addresses, varargin)
            % GROUP  Connect to sensors, with the arguments of lpms.open_group.
            if nargin < 1 || ~(iscell(addresses) || isa(addresses, 'string'))
                lpms.internal.refuse('a group needs a cell array of addresses');
            end
            [timeout, should_wait] = lpms.internal.open_options(varargin);
            [pointer, owner] = lpms.internal.create('lpms_group', 'lpms_group_close', ...
                                                    'lpms_group_start', ...
                                                    lpms.internal.to_lines(addresses), timeout);
            if should_wait
                lpms.internal.wait(Inf, 'lpms_group_wait_connected', pointer);
            end
            sensors = cell(1, lpms.internal.number('uint32', 'lpms_group_count', pointer));
            for k = 1:numel(sensors)
                sensors{k} = lpms.Sensor(owner, pointer, k - 1);
            end
            obj.pointer = pointer;
            obj.owner = owner;
            obj.sensors = sensors;
            obj.backlog = lpms.internal.Backlog();
        end

        function connected = wait_connected(obj, timeout)
            % WAIT_CONNECTED  Wait for the outcome of lpms.open_group(..., 'wait', false).
            %   CONNECTED is false if some are still connecting after TIMEOUT (default Inf). Once
            %   none is, it throws the reasons of those that failed; the others work on.
            if nargin < 2
                timeout = Inf;
            end
            connected = lpms.internal.wait(timeout, 'lpms_group_wait_connected', obj.pointer);
        end

        function place = place_of(obj, name)
            % PLACE_OF  Give the place, from 1, of the sensor that the option name calls NAME.
            place = 1 + lpms.internal.number('uint32', 'lpms_group_place_of', obj.pointer, ...
                                             lpms.internal.to_utf8(name, 'name'));
        end

        function place = wait(obj, timeout)
            % WAIT  Give the place, from 1, of a sensor that has a sample to read. Takes nothing.
            %   PLACE is 0 after TIMEOUT (default Inf). It throws once all have ended and been read.
            if nargin < 2
                timeout = Inf;
            end
            group = obj.pointer;
            attempt = @(slice) lpms.internal.number('int32', 'lpms_group_wait', group, slice) + 1;
            place = lpms.internal.slices(timeout, attempt);
        end

        function batch = read(obj, rate, count, timeout)
            % READ  Take moments of one timeline at RATE Hz, off the sensors' own queues.
            %   BATCH = group.read(RATE, COUNT, TIMEOUT) waits as a sensor's read does. Each field
            %   is moments by sensors by k, so batch.acc(:, 2, 3) is the second sensor's z. Nothing
            %   is interpolated across a lost sample: there, and where a sensor is more than 0.3 s
            %   late, its outputs are NaN.
            if nargin < 3 || ~isnumeric(rate) || ~isscalar(rate) || ~isreal(rate)
                lpms.internal.refuse('read needs a rate in Hz and a count of moments');
            end
            if nargin < 4
                timeout = Inf;
            end
            width = numel(obj.sensors);
            count = lpms.internal.read_count(count, timeout) * width;
            call = {'lpms_group_read_rows', obj.pointer, double(rate)};
            obj.backlog.gather(call, count, width, timeout);
            batch = obj.backlog.take(count, @(rows) lpms.internal.to_moments(rows, width));
        end

        function flush(obj)
            % FLUSH  Flush every sensor, so that read goes on from now.
            obj.backlog.discard();
            lpms.internal.check('lpms_group_flush', obj.pointer);
        end

        function subscription = subscribe(obj)
            % SUBSCRIBE  Like a sensor's subscribe, for all sensors in one queue.
            %   Their samples come as they arrive, unaligned. Each is from sensors{source + 1}.
            subscription = lpms.Subscription(obj, 'lpms_group_subscribe', obj.pointer);
        end

        function reset_time(obj)
            % RESET_TIME  Set all clocks to zero, within some milliseconds of each other.
            %   It throws the reasons of those that could not; the others are reset all the same.
            lpms.internal.check('lpms_group_reset_time', obj.pointer);
        end

        function sync_time(obj)
            % SYNC_TIME  Like reset_time, with generation 2's own procedure, which takes 3 s.
            %   host_time needs neither.
            lpms.internal.check('lpms_group_sync_time', obj.pointer);
        end

        function publisher = publish(obj, varargin)
            % PUBLISH  Like a sensor's publish, for all sensors or the one that ?sensor=NAME picks.
            publisher = lpms.Publisher(nargout, obj, 'lpms_group_publish', obj.pointer, ...
                                       varargin{:});
        end

        function recorder = record(obj, varargin)
            % RECORD  Like a sensor's record, for all sensors in one file.
            %   Where two share a bus id, the later one is recorded under the next that is free.
            recorder = lpms.internal.start_recorder(nargout, obj, 'lpms_group_record', ...
                                                    obj.pointer, varargin{:});
        end

        function close(obj)
            % CLOSE  Close every sensor. Later calls throw lpms:closed, except close.
            for k = 1:numel(obj.sensors)
                obj.sensors{k}.close();
            end
            obj.backlog.discard();
            obj.owner = [];
        end

    end
end
