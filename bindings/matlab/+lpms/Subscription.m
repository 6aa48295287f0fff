classdef Subscription < handle
    % SUBSCRIPTION  Every sample of a sensor or a group from now on, in a queue of its own.
    %   It takes nothing from any other reader, and holds up neither a live sensor nor another
    %   reader. It ends when its last variable is cleared.
    %
    %     subscription = sensor.subscribe();
    %     batch = subscription.read(100);
    %
    %   See also lpms.Sensor, lpms.Group.

    properties (Dependent, SetAccess = private)
        % The samples that wait to be read.
        queued
        % The samples that it has missed since its first, on the link or by a full queue.
        lost
    end

    properties (Access = private, Transient)
        pointer
        % Ends it when dropped.
        owner
        % The sensor or group, held so that clearing its variable does not close it.
        source
        backlog
    end

    methods

        function obj = Subscription(source, varargin)
            % SUBSCRIPTION  For the subscribe methods alone: call the function that starts one.
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_subscription', ...
                                                            'lpms_subscription_close', varargin{:});
            obj.source = source;
            obj.backlog = lpms.internal.Backlog();
        end

        function batch = read(obj, count, timeout)
            % READ  Like a sensor's read. What is queued outlasts the closing of its sensors.
            if nargin < 2
                lpms.internal.refuse('read needs a count of samples; read(Inf, 0) takes them all');
            end
            if nargin < 3
                timeout = Inf;
            end
            count = lpms.internal.read_count(count, timeout);
            obj.backlog.gather({'lpms_subscription_read_rows', obj.pointer}, count, 1, timeout);
            batch = obj.backlog.take(count, @lpms.internal.to_batch);
        end

        function flush(obj)
            % FLUSH  Like a sensor's flush, for this subscription alone.
            obj.backlog.discard();
            lpms.internal.check('lpms_subscription_flush', obj.pointer);
        end

        function close(obj)
            % CLOSE  Free the queue. Later calls throw lpms:closed, except close.
            obj.backlog.discard();
            obj.owner = [];
            obj.source = [];
        end

        function count = get.queued(obj)
            count = obj.counts() + obj.backlog.held();
        end

        function count = get.lost(obj)
            [~, count] = obj.counts();
        end

    end

    methods (Access = private)

        function [queued, lost] = counts(obj)
            first = libpointer('doublePtr', 0);
            lost = lpms.internal.number('double', 'lpms_subscription_counts', obj.pointer, first);
            queued = first.Value;
        end

    end
end
