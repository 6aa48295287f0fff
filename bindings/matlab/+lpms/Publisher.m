classdef Publisher < handle
    % PUBLISHER  Samples on their way to other programs, until its last variable is cleared.
    %   No listener can hold up a sensor or another listener.
    %
    %     publisher = sensor.publish('osc:127.0.0.1:9000');
    %     publisher.mark('trial 1');
    %     publisher.stop();
    %
    %   See also lpms.Sensor, lpms.Group.

    properties (Access = private, Transient)
        pointer
        % Stops it when dropped.
        owner
        % The sensor or group, held so that clearing its variable does not end the stream.
        source
    end

    methods

        function obj = Publisher(outputs, source, name, pointer, url)
            % PUBLISHER  For the publish methods alone, which were asked for OUTPUTS results.
            if outputs == 0
                % In ans it would stop, unnoticed, at the next result.
                lpms.internal.refuse('keep the result of publish in a variable, or it stops');
            elseif nargin < 5
                lpms.internal.refuse('publish needs a URL');
            end
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_publisher', ...
                                                            'lpms_publisher_stop', name, ...
                                                            pointer, ...
                                                            lpms.internal.to_utf8(url, 'url'));
            obj.source = source;
        end

        function mark(obj, text)
            % MARK  Send one line of TEXT as a marker, now. Only LSL and OSC have a place for it.
            lpms.internal.check('lpms_publisher_mark', obj.pointer, ...
                                lpms.internal.to_utf8(text, 'text'));
        end

        function published = status(obj)
            % STATUS  Give the counts of samples that were passed on, and that had to be dropped.
            published = lpms.internal.record('lpms_published', 'lpms_publisher_status', ...
                                             obj.pointer);
        end

        function stop(obj)
            % STOP  Withdraw the streams. The sensors stream on.
            obj.owner = [];
            obj.source = [];
        end

        function delete(obj)
            % DELETE  Stop it.
            obj.stop();
        end

    end
end
