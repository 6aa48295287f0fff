classdef Recorder < handle
    % RECORDER  A recording under way, which gets every sample whether or not the sensor is read.
    %   It stops when its last variable is cleared, but only stop and status report a failure.
    %
    %     recorder = sensor.record('walk.csv');
    %     pause(10);
    %     recorded = recorder.stop();
    %
    %   See also lpms.Sensor, lpms.Group, lpms.load, lpms.convert.

    properties (Access = private, Transient)
        pointer
        % Stops it when dropped.
        owner
        % The sensor or group, held so that clearing its variable does not end the recording.
        source
        % The status at stopping.
        final
    end

    methods

        function obj = Recorder(source, varargin)
            % RECORDER  For the record methods alone: call the library's function that starts one.
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_recorder', ...
                                                            {'lpms_recorder_stop', []}, ...
                                                            varargin{:});
            obj.source = source;
        end

        function mark(obj, text)
            % MARK  Stamp one line of TEXT on the timeline, now.
            %   The vendor's CSV has no place for it.
            lpms.internal.check('lpms_recorder_mark', obj.pointer, ...
                                lpms.internal.to_utf8(text, 'text'));
        end

        function recorded = status(obj)
            % STATUS  Give the counts of samples in the file, lost, and dropped for a slow disk.
            %   It throws if writing has failed, as on a full disk; the sensors stream on, and what
            %   was written still loads.
            recorded = obj.final;
            if isempty(recorded)
                recorded = lpms.internal.record('lpms_recorded', 'lpms_recorder_status', ...
                                                obj.pointer);
            end
        end

        function recorded = stop(obj)
            % STOP  Write what is left, close the file, and give the last status.
            %   The recorder's thread ends even if this throws because writing failed.
            if isempty(obj.final)
                obj.final = lpms.internal.record('lpms_recorded', 'lpms_recorder_stop', ...
                                                 obj.pointer);
                obj.source = [];
            end
            recorded = obj.final;
        end

        function delete(obj)
            % DELETE  Stop the recording.
            obj.owner = [];
            obj.source = [];
        end

    end
end
