classdef Filter < handle
    % FILTER  An orientation filter for one sensor, fed sample by sample.
    %   lpms.Filter(NAME, VALUE, ...) takes these options; the first value is the default.
    %
    %     mode                      'gyr_acc_mag', 'gyr_acc', 'gyr', 'acc_mag' or 'complementary'
    %     mag_correction            'dynamic', 'weak', 'medium' or 'strong'
    %     lin_acc_compensation      'medium', 'off', 'weak', 'strong' or 'ultra'
    %     centripetal_compensation  true or false
    %     gyr_autocalibration       true or false
    %     gyr_threshold             0; slower turns, in rad/s, count as none
    %     gyr_limit                 deg2rad(2000); where the gyro saturates
    %     low_pass                  1; the weight of each new orientation
    %
    %   See also lpms.fuse, which is much faster for whole arrays.

    properties (Access = private, Transient)
        pointer
        % Frees the filter when dropped.
        owner
        % The warnings that have been given.
        warned
    end

    methods

        function obj = Filter(varargin)
            % FILTER  Make a filter.
            query = lpms.internal.filter_options(struct(), varargin);
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_filter', 'lpms_filter_free', ...
                                                            'lpms_filter_new', query);
        end

        function estimate = update(obj, time, gyr, acc, mag)
            % UPDATE  Take one calibrated sample: TIME in s, and 1-by-3 GYR, ACC and optional MAG.
            %   ESTIMATE has quat (w, x, y, z; sensor to east-north-up), euler in rad, lin_acc in
            %   m/s^2, bias in rad/s, uncertainty in rad, at_rest, mag_disturbed and warning. That
            %   is 0 unless the input cannot be right, which also warns as lpms:implausible_input.
            if nargin < 4
                lpms.internal.refuse('update needs time, gyr and acc');
            elseif nargin < 5 || isempty(mag)
                mag = NaN(1, 3);
            end
            output = lpms.internal.new_struct('lpms_estimate');
            lpms.internal.check('lpms_filter_update', obj.pointer, ...
                                lpms.internal.scalar(time, 'time'), ...
                                lpms.internal.vectors(gyr, 'gyr', 1), ...
                                lpms.internal.vectors(acc, 'acc', 1), ...
                                lpms.internal.vectors(mag, 'mag', 1), output);
            estimate = lpms.internal.from_estimate(output);
            obj.warned = lpms.internal.warn_of_input(estimate.warning, obj.warned);
        end

        function set_offset(obj, offset)
            % SET_OFFSET  Make the present orientation the zero, as lpms.Sensor does.
            number = lpms.internal.enumerator('offset', offset);
            lpms.internal.check('lpms_filter_set_offset', obj.pointer, number);
        end

        function clear_offset(obj)
            % CLEAR_OFFSET  Remove the orientation offset.
            lpms.internal.check('lpms_filter_clear_offset', obj.pointer);
        end

    end
end
