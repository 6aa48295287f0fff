classdef Sensor < handle
    % SENSOR  An open sensor, simulator or replay.
    %   A native thread reads the link and queues the samples, whatever MATLAB is doing. The sensor
    %   closes when its last variable is cleared. Timeouts are in seconds, and Inf waits for ever.
    %
    %     sensor = lpms.open('sim:');
    %     batch = sensor.read(100);
    %     plot(batch.time, batch.acc);
    %
    %   See also lpms.open, lpms.sample_columns, lpms.list_settings.

    properties (Dependent, SetAccess = private)
        % 'connecting', 'streaming', 'paused', 'reconnecting', 'ended' or 'closed'.
        state
        % What the sensor is and how it sends its data: model, firmware, rate in Hz, and more.
        info
        % The counters since opening: received, lost, bad_frames, queued, and more.
        stats
    end

    properties (Access = private, Transient)
        pointer
        % Closes the sensor when dropped; empty once closed.
        owner
        backlog
        % The info and stats at closing.
        final
    end

    methods

        function obj = Sensor(address, varargin)
            % SENSOR  Connect to a sensor, with the arguments of lpms.open.
            if nargin < 1
                address = '';
            end
            obj.backlog = lpms.internal.Backlog();
            if isa(address, 'onCleanup')
                obj.join(address, varargin{:});
                return
            end
            [timeout, should_wait] = lpms.internal.open_options(varargin);
            address = lpms.internal.to_utf8(address, 'address');
            [pointer, owner] = lpms.internal.create('lpms_sensor', 'lpms_sensor_close', ...
                                                    'lpms_sensor_start', address, timeout);
            if should_wait
                lpms.internal.wait(Inf, 'lpms_sensor_wait_connected', pointer);
            end
            obj.pointer = pointer;
            obj.owner = owner;
        end

        function connected = wait_connected(obj, timeout)
            % WAIT_CONNECTED  Wait for the outcome of lpms.open(..., 'wait', false).
            %   CONNECTED = sensor.wait_connected(TIMEOUT) is false if the sensor is still
            %   connecting after TIMEOUT (default Inf). It throws the error that ended the attempt.
            if nargin < 2
                timeout = Inf;
            end
            connected = lpms.internal.wait(timeout, 'lpms_sensor_wait_connected', obj.pointer);
        end

        function batch = read(obj, count, timeout)
            % READ  Take samples from the queue, oldest first.
            %   BATCH = sensor.read(COUNT, TIMEOUT) waits until COUNT samples have come or TIMEOUT
            %   (default Inf) is up. A short or empty batch is no error, and read(Inf, 0) takes
            %   what is there. Ctrl-C ends the wait and leaves every sample for the next read.
            %   A link or file that has ended throws once its last sample has been returned.
            %
            %   See also lpms.sample_columns.
            if nargin < 2
                lpms.internal.refuse('read needs a count of samples; read(Inf, 0) takes them all');
            end
            if nargin < 3
                timeout = Inf;
            end
            count = lpms.internal.read_count(count, timeout);
            try
                obj.gather(count, double(timeout));
            catch failure
                obj.backlog.excuse(failure);
            end
            batch = obj.backlog.take(count, @lpms.internal.to_batch);
        end

        function flush(obj)
            % FLUSH  Drop the queued samples, so that the next read gives new ones.
            %   They do not count as lost. Subscriptions and recorders keep theirs.
            obj.backlog.discard();
            lpms.internal.check('lpms_sensor_flush', obj.pointer);
        end

        function subscription = subscribe(obj)
            % SUBSCRIBE  Start an lpms.Subscription, a reader with a queue of its own.
            %   If the sensor's own queue has never been read, it is given up once it is full or
            %   holds 1024 live samples, and counts no loss.
            subscription = lpms.Subscription(obj, 'lpms_sensor_subscribe', obj.pointer);
        end

        function batch = latest(obj)
            % LATEST  Give the newest sample as a batch of one row, or of none if none has come.
            %   It never waits, and the queue is untouched. It throws once the link has ended.
            sample = lpms.internal.new_struct('lpms_sample');
            count = lpms.internal.number('uint32', 'lpms_sensor_latest', obj.pointer, sample);
            row = lpms.internal.to_row(sample);
            batch = lpms.internal.to_batch(row(:, 1:count));
        end

        function batch = poll(obj)
            % POLL  Give a sample measured now, as a batch of one row.
            %   A paused sensor is asked for one, which bypasses the queue. A streaming sensor
            %   gives its next, which is queued as well. A replay cannot be polled.
            sample = lpms.internal.new_struct('lpms_sample');
            lpms.internal.check('lpms_sensor_poll', obj.pointer, sample);
            batch = lpms.internal.to_batch(lpms.internal.to_row(sample));
        end

        function event = next_event(obj, timeout)
            % NEXT_EVENT  Take the oldest event, or give [] after TIMEOUT (default Inf).
            %   EVENT has a kind, such as 'reconnected', a host_time and a message. The last 256
            %   are kept. A link or replay that has ended throws once none is left.
            if nargin < 2
                timeout = Inf;
            end
            event = obj.oldest('lpms_event', 'lpms_sensor_next_event', timeout);
            if ~isempty(event)
                event.kind = lpms.internal.text('lpms_event_name', event.kind);
            end
        end

        function fix = next_fix(obj, timeout)
            % NEXT_FIX  Like next_event, for the GNSS fixes of an IG1P. The last 3600 are kept.
            if nargin < 2
                timeout = Inf;
            end
            fix = obj.oldest('lpms_fix', 'lpms_sensor_next_fix', timeout);
        end

        function publisher = publish(obj, varargin)
            % PUBLISH  Start sending every sample to other programs, as an lpms.Publisher.
            %   PUBLISHER = sensor.publish(URL), with 'lsl:', 'lsl:NAME', 'osc:HOST:PORT',
            %   'opentrack:HOST:PORT' or 'nmea:HOST:PORT'. Anyone who can reach it can read them.
            publisher = lpms.Publisher(nargout, obj, 'lpms_sensor_publish', obj.pointer, ...
                                       varargin{:});
        end

        function recorder = record(obj, varargin)
            % RECORD  Start recording, as an lpms.Recorder. The sensor can be read as before.
            %   RECORDER = sensor.record(FILE, 'overwrite', false). FILE ends in .csv for the
            %   vendor's layout, or in .mcap, which loses nothing.
            recorder = lpms.internal.start_recorder(nargout, obj, 'lpms_sensor_record', ...
                                                    obj.pointer, varargin{:});
        end

        function pause(obj)
            % PAUSE  Stop the stream.
            %   The queue stays readable, and the gap shows in the next sample's lost.
            lpms.internal.check('lpms_sensor_pause', obj.pointer);
        end

        function resume(obj)
            % RESUME  Start the stream again after pause.
            lpms.internal.check('lpms_sensor_resume', obj.pointer);
        end

        function names = status(obj)
            % STATUS  Ask the sensor for its status flags, such as {'streaming', 'gyr_failed'}.
            %   A sensor that does not answer while it streams is paused briefly.
            bits = lpms.internal.number('uint32', 'lpms_sensor_status', obj.pointer);
            flags = 2.^(0:31);
            names = arrayfun(@(flag) lpms.internal.text('lpms_status_name', flag), ...
                             flags(bitand(bits, flags) ~= 0), 'UniformOutput', false);
        end

        function list = list_settings(obj)
            % LIST_SETTINGS  Describe the settings that this sensor has, with what it allows.
            %   See also lpms.list_settings.
            list = lpms.internal.descriptions('lpms_sensor_settings', obj.pointer);
        end

        function value = get(obj, names)
            % GET  Read settings from the sensor, in one pause of the stream.
            %   VALUE = sensor.get('rate') is a logical, a number, text, a cell array of words, a
            %   1-by-3 vector or a 3-by-3 matrix. sensor.get({'rate', 'outputs'}) is a struct of
            %   such values, and sensor.get() is a struct of all that the sensor answers for.
            if nargin < 2
                value = lpms.internal.get_many(obj.pointer, '');
            elseif isempty(names) && ~ischar(names)
                value = struct();
            elseif iscellstr(names) || (isa(names, 'string') && ~isscalar(names))
                value = lpms.internal.get_many(obj.pointer, strjoin(cellstr(names(:))', ','));
            else
                raw = lpms.internal.record('lpms_value', 'lpms_sensor_get', obj.pointer, ...
                                           lpms.internal.to_utf8(names, 'name'));
                value = lpms.internal.from_value(raw);
            end
        end

        function effect = set(obj, varargin)
            % SET  Check and change settings in one pause, and wait until they are read back.
            %   EFFECT = sensor.set('rate', 50, 'outputs', {'acc', 'quat'}), or sensor.set(STRUCT),
            %   takes values as get gives them. EFFECT is 'immediate' or 'after_reboot'. If the
            %   sensor refuses one, the others are undone. They last until power-off unless saved.
            effect = lpms.internal.set_many(obj.pointer, varargin);
        end

        function save(obj)
            % SAVE  Write the settings, offsets and calibration to flash, within a few seconds.
            lpms.internal.check('lpms_sensor_save', obj.pointer);
        end

        function set_offset(obj, offset)
            % SET_OFFSET  Make the present orientation the zero of quat and euler.
            %   OFFSET is 'object' for roll and pitch, 'heading' for yaw, or 'alignment' for all.
            number = lpms.internal.enumerator('offset', offset);
            lpms.internal.check('lpms_sensor_set_offset', obj.pointer, number);
        end

        function clear_offset(obj)
            % CLEAR_OFFSET  Remove the orientation offset.
            lpms.internal.check('lpms_sensor_clear_offset', obj.pointer);
        end

        function recentre(obj)
            % RECENTRE  Make the present heading the zero of yaw, on the host. It costs no sample.
            lpms.internal.check('lpms_sensor_recentre', obj.pointer);
        end

        function reset_time(obj)
            % RESET_TIME  Set the sensor's clock, and so time, to zero.
            lpms.internal.check('lpms_sensor_reset_time', obj.pointer);
        end

        function arm_trigger(obj, armed)
            % ARM_TRIGGER  Let the next low level on the sync pin set time to zero.
            %   sensor.arm_trigger(false) disarms it.
            if nargin < 2
                armed = true;
            end
            lpms.internal.check('lpms_sensor_arm_trigger', obj.pointer, ...
                                lpms.internal.whole(armed, 'armed', 1));
        end

        function self_test(obj, on)
            % SELF_TEST  Switch the self-test on or off.
            %   It gives no verdict: from firmware 1.3.0 it freezes the readings, and clears the
            %   gyro bias until that is calibrated again or the sensor reboots.
            lpms.internal.check('lpms_sensor_self_test', obj.pointer, ...
                                lpms.internal.whole(on, 'on', 1));
        end

        function operation = calibrate_gyro_bias(obj)
            % CALIBRATE_GYRO_BIAS  Start the sensor's own measurement, as an lpms.Operation.
            %   It takes 30 s on generation 1 and 6 s on the others. Unless the sensor lies still,
            %   it ends with lpms:bad_measurement.
            operation = lpms.Operation(obj, 'lpms_sensor_calibrate_gyro_bias', obj.pointer);
        end

        function calibration = calibrate(obj, procedure, varargin)
            % CALIBRATE  Start a guided calibration, as an lpms.Calibration.
            %   PROCEDURE is 'magnetometer', 'mag_min_max', 'mag_planar', 'mag_reference',
            %   'mag_alignment', 'accelerometer', 'gyro_bias', or 'gyro_alignment' with a
            %   'table_rate' in rad/s. Generation 3 applies its result by itself.
            if nargin < 2 || nargout < 1
                lpms.internal.refuse('write calibration = sensor.calibrate(PROCEDURE)');
            end
            options = lpms.internal.options(struct('table_rate', 0), varargin);
            number = lpms.internal.enumerator('procedure', procedure);
            calibration = lpms.Calibration(obj, obj.pointer, number, ...
                                           lpms.internal.scalar(options.table_rate, 'table_rate'));
        end

        function set_fusion(obj, varargin)
            % SET_FUSION  Have a filter on the host fill quat, euler and lin_acc of later samples.
            %   It takes the options of lpms.Filter. To fuse a replay from its first sample, add
            %   fusion=gyr_acc_mag to its address instead.
            lpms.internal.check('lpms_sensor_set_fusion', obj.pointer, ...
                                lpms.internal.filter_options(struct(), varargin));
        end

        function clear_fusion(obj)
            % CLEAR_FUSION  Go back to the sensor's own orientation.
            lpms.internal.check('lpms_sensor_clear_fusion', obj.pointer);
        end

        function newest = estimate(obj)
            % ESTIMATE  Give the attached filter's newest estimate, or [] before its first.
            output = lpms.internal.new_struct('lpms_estimate');
            newest = [];
            if lpms.internal.number('uint32', 'lpms_sensor_estimate', obj.pointer, output)
                newest = lpms.internal.from_estimate(output);
            end
        end

        function text = dbc(obj)
            % DBC  Give a DBC file's text for its CAN settings, or those it is listened to with.
            text = lpms.internal.long_text('lpms_sensor_dbc', obj.pointer);
        end

        function backup(obj, file, varargin)
            % BACKUP  Write all settings and calibration to a file.
            %   sensor.backup(FILE, 'overwrite', false). A name that ends in .xml gives the
            %   vendor's format, which holds the calibration alone.
            options = lpms.internal.options(struct('overwrite', false), varargin);
            lpms.internal.check('lpms_sensor_backup', obj.pointer, ...
                                lpms.internal.to_utf8(file, 'file'), ...
                                lpms.internal.whole(options.overwrite, 'overwrite', 1));
        end

        function effect = restore(obj, file, varargin)
            % RESTORE  Check and apply a backup or the vendor's calibration file, without saving.
            %   EFFECT = sensor.restore(FILE, 'settings', true, 'calibration', true) chooses the
            %   parts. A calibration that does not name this sensor needs
            %   'foreign_calibration', true.
            defaults = struct('settings', true, 'calibration', true, 'foreign_calibration', false);
            options = lpms.internal.options(defaults, varargin);
            flag = @(name) lpms.internal.whole(options.(name), name, 1);
            how = ~flag('settings') + 2 * ~flag('calibration') + 4 * flag('foreign_calibration');
            number = lpms.internal.number('int32', 'lpms_sensor_restore', obj.pointer, ...
                                          lpms.internal.to_utf8(file, 'file'), how);
            effect = lpms.internal.text('lpms_effect_name', number);
        end

        function factory_reset(obj, backup, varargin)
            % FACTORY_RESET  Reset the sensor in flash. THIS DESTROYS ITS FACTORY CALIBRATION.
            %   sensor.factory_reset(BACKUP, 'confirm', true) first writes the new file BACKUP.
            %   Generation 3 cannot give its calibration, so there it holds the settings alone.
            options = lpms.internal.options(struct('confirm', false), varargin);
            lpms.internal.check('lpms_sensor_factory_reset', obj.pointer, ...
                                lpms.internal.to_utf8(backup, 'backup'), ...
                                lpms.internal.whole(options.confirm, 'confirm', 1));
        end

        function operation = upload(obj, image, backup, varargin)
            % UPLOAD  Start an upload to a generation 1 sensor, as an lpms.Operation.
            %   sensor.upload(IMAGE, BACKUP, 'confirm', true) checks the file IMAGE and writes the
            %   new file BACKUP first. 'target' is 'firmware' (default) or 'bootloader'. New
            %   firmware erases all settings; the calibration is put back and saved. Cutting the
            %   power while the sensor installs the image ruins it.
            defaults = struct('target', 'firmware', 'confirm', false);
            options = lpms.internal.options(defaults, varargin);
            target = lpms.internal.enumerator('target', options.target);
            operation = lpms.Operation(obj, 'lpms_sensor_upload', obj.pointer, ...
                                       lpms.internal.to_utf8(image, 'image'), target, ...
                                       lpms.internal.to_utf8(backup, 'backup'), ...
                                       lpms.internal.whole(options.confirm, 'confirm', 1));
        end

        function status = log_status(obj)
            % LOG_STATUS  Give the samples in the log in an LPMS-B2's flash, and its state.
            status = jsondecode(lpms.internal.long_text('lpms_sensor_log_status', obj.pointer));
        end

        function set_logging(obj, on)
            % SET_LOGGING  Start or stop adding samples to that log.
            lpms.internal.check('lpms_sensor_set_logging', obj.pointer, ...
                                lpms.internal.whole(on, 'on', 1));
        end

        function operation = download_log(obj, file, varargin)
            % DOWNLOAD_LOG  Start copying that log into FILE. It stays on the sensor.
            %   OPERATION = sensor.download_log(FILE, 'overwrite', false)
            options = lpms.internal.options(struct('overwrite', false), varargin);
            operation = lpms.Operation(obj, 'lpms_sensor_download_log', obj.pointer, ...
                                       lpms.internal.to_utf8(file, 'file'), ...
                                       lpms.internal.whole(options.overwrite, 'overwrite', 1));
        end

        function erase_log(obj, varargin)
            % ERASE_LOG  Stop that log and erase it, if you add 'confirm', true.
            options = lpms.internal.options(struct('confirm', false), varargin);
            lpms.internal.check('lpms_sensor_erase_log', obj.pointer, ...
                                lpms.internal.whole(options.confirm, 'confirm', 1));
        end

        function close(obj)
            % CLOSE  Leave the sensor in the mode it was found in, and release the port.
            %   Later calls throw lpms:closed, except state, info, stats and close.
            if ~isempty(obj.owner)
                obj.final = struct('info', obj.info, 'stats', obj.stats);
                obj.backlog.discard();
                obj.owner = [];
            end
        end

        function delete(obj)
            % DELETE  Close the sensor.
            obj.owner = [];
        end

        function state = get.state(obj)
            state = 'closed';
            if ~isempty(obj.owner)
                number = lpms.internal.number('int32', 'lpms_sensor_state', obj.pointer);
                state = lpms.internal.text('lpms_state_name', number);
            end
        end

        function info = get.info(obj)
            if isempty(obj.final)
                info = lpms.internal.info('lpms_sensor_info', obj.pointer);
            else
                info = obj.final.info;
            end
        end

        function stats = get.stats(obj)
            if isempty(obj.final)
                stats = lpms.internal.record('lpms_stats', 'lpms_sensor_stats', obj.pointer);
                stats.queued = stats.queued + obj.backlog.held();
            else
                stats = obj.final.stats;
            end
        end

    end

    methods (Access = private)

        function gather(obj, count, timeout)
            % Fills the backlog. A count may exceed the queue, which is then emptied as it fills.
            started = tic;
            missing = count - obj.backlog.held();
            expired = false;
            while missing >= 0 && ~expired
                lpms.internal.wait(max(timeout - toc(started), 0), 'lpms_sensor_wait', ...
                                   obj.pointer, min(missing, 2^32 - 1));
                expired = toc(started) >= timeout;
                missing = missing - obj.take(missing);
                if missing == 0
                    return
                end
            end
        end

        function count = take(obj, capacity)
            % Moves up to CAPACITY queued samples to the backlog.
            if capacity > 1024
                stats = lpms.internal.record('lpms_stats', 'lpms_sensor_stats', obj.pointer);
                capacity = min(capacity, max(stats.queued, 1));
            end
            buffer = obj.backlog.add(capacity);
            lpms.internal.check('lpms_sensor_read_rows', obj.pointer, buffer.rows, capacity, ...
                                buffer.width, 0, buffer.count);
            count = double(buffer.count.Value);
        end

        function record = oldest(obj, type, next, timeout)
            % Takes a struct of that TYPE with the function NEXT, or gives [] after TIMEOUT.
            sensor = obj.pointer;
            raw = lpms.internal.new_struct(type);
            attempt = @(slice) lpms.internal.number('uint32', next, sensor, slice, raw);
            record = [];
            if lpms.internal.slices(timeout, attempt)
                record = lpms.internal.from_struct(raw);
            end
        end

        function join(obj, group_owner, group, index)
            % Becomes sensor INDEX of a group, whose owner would close it and so is held as well.
            [obj.pointer, own] = lpms.internal.create('lpms_sensor', 'lpms_sensor_close', ...
                                                      'lpms_group_sensor', group, index);
            obj.owner = {own, group_owner};
        end

    end
end
