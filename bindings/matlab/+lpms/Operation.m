classdef Operation < handle
    % OPERATION  A calibration or upload that runs on a sensor's native thread.
    %   Meanwhile the sensor can be read, but other commands throw lpms:busy. Clearing the variable
    %   leaves the operation to finish.
    %
    %     calibration = sensor.calibrate_gyro_bias();
    %     while ~calibration.wait(1)
    %         disp(calibration.progress.fraction)
    %     end
    %
    %   See also lpms.Sensor.

    properties (Dependent, SetAccess = private)
        % How far it has come: stage, in a word or two, and fraction, from 0 to 1.
        progress
    end

    properties (Access = private, Transient)
        pointer
        % Ends the handle when dropped.
        owner
        % Held so that clearing the sensor's variable does not close it halfway through.
        sensor
    end

    methods

        function obj = Operation(sensor, varargin)
            % OPERATION  For lpms.Sensor alone: call the library's function that starts one.
            [pointer, owner] = lpms.internal.create('lpms_operation', 'lpms_operation_free', ...
                                                    varargin{:});
            obj.pointer = pointer;
            obj.owner = owner;
            obj.sensor = sensor;
        end

        function done = wait(obj, timeout)
            % WAIT  Wait for the end, and throw the error that caused it, if any.
            %   DONE = operation.wait(TIMEOUT) is false if it still runs after TIMEOUT seconds
            %   (default Inf). Ctrl-C ends the wait, and the operation goes on.
            if nargin < 2
                timeout = Inf;
            end
            done = lpms.internal.wait(timeout, 'lpms_operation_wait', obj.pointer);
        end

        function cancel(obj)
            % CANCEL  Ask it to stop at the next safe point; wait then throws lpms:cancelled.
            %   Past the last such point it runs to its end.
            lpms.internal.check('lpms_operation_cancel', obj.pointer);
        end

        function value = get.progress(obj)
            value = lpms.internal.record('lpms_progress', 'lpms_operation_progress', obj.pointer);
        end

    end
end
