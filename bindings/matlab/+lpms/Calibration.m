classdef Calibration < handle
    % CALIBRATION  A guided calibration, from sensor.calibrate.
    %   Until it ends the sensor can be read, but other commands throw lpms:busy. Clearing the
    %   variable cancels it.
    %
    %     calibration = sensor.calibrate('magnetometer');
    %     while isempty(calibration.wait(1))
    %         disp(calibration.status.instruction)
    %     end
    %     calibration.apply();
    %
    %   See also lpms.Sensor, lpms.fit_magnetometer.

    properties (Dependent, SetAccess = private)
        % The instruction for the user, fraction and coverage from 0 to 1, and a count of points.
        status
    end

    properties (Access = private, Transient)
        pointer
        % Ends the handle when dropped.
        owner
        % Held so that clearing the sensor's variable does not close it before apply.
        sensor
    end

    methods

        function obj = Calibration(sensor, varargin)
            % CALIBRATION  For lpms.Sensor alone: start one with the library's arguments.
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_calibration', ...
                                                            'lpms_calibration_free', ...
                                                            'lpms_sensor_calibrate', varargin{:});
            obj.sensor = sensor;
        end

        function fit = wait(obj, timeout)
            % WAIT  Wait until it has enough and give the fit, or throw the error that ended it.
            %   FIT is [] if it still collects after TIMEOUT seconds (default Inf).
            if nargin < 2
                timeout = Inf;
            end
            output = lpms.internal.new_struct('lpms_fit');
            attempt = @(slice) lpms.internal.number('int32', 'lpms_calibration_wait', ...
                                                    obj.pointer, slice, output);
            fit = [];
            if lpms.internal.slices(timeout, attempt)
                fit = lpms.internal.from_fit(output);
            end
        end

        function rows = points(obj)
            % POINTS  Give the readings so far as an N-by-3 array, thinned for a display.
            most = 2000;
            output = libpointer('doublePtr', zeros(3, most));
            count = lpms.internal.number('uint32', 'lpms_calibration_points', obj.pointer, ...
                                         output, most);
            columns = reshape(output.Value, 3, most);
            rows = columns(:, 1:count)';
        end

        function finish(obj)
            % FINISH  Stop collecting and fit what there is; wait gives the outcome.
            lpms.internal.check('lpms_calibration_finish', obj.pointer);
        end

        function cancel(obj)
            % CANCEL  Stop it and restore the sensor; wait then throws lpms:cancelled.
            lpms.internal.check('lpms_calibration_cancel', obj.pointer);
        end

        function apply(obj)
            % APPLY  Write the fit to the sensor's RAM. sensor.save() makes it last.
            lpms.internal.check('lpms_calibration_apply', obj.pointer);
        end

        function value = get.status(obj)
            value = lpms.internal.record('lpms_calibration_status', ...
                                         'lpms_calibration_get_status', obj.pointer);
        end

    end
end
