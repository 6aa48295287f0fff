classdef Mocap < handle
    % MOCAP  The poses of a body, from a recording or from a live lpms.Group.
    %   Each sensor's name is its segment. The person stands still for 2 s, and takes a few steps.
    %
    %     mocap = lpms.Mocap('trial.mcap', 'height=1.8&left_shank=3');
    %     poses = mocap.read();
    %     plot(poses.time, rad2deg(poses.left_knee_flexion));
    %
    %   See also lpms.fuse_joint, lpms.Group.

    properties (Access = private, Transient)
        pointer
        % Closes it when dropped.
        owner
        % The group, held so that clearing its variable does not end the capture.
        source
    end

    methods

        function obj = Mocap(source, options)
            % MOCAP  Capture the file or group SOURCE. OPTIONS is text, as for lpms_mocap_load.
            if nargin < 1
                lpms.internal.refuse('Mocap needs a recording or a group');
            elseif nargin < 2
                options = '';
            end
            if isa(source, 'lpms.Group')
                start = {'lpms_mocap_start', source.pointer};
            else
                start = {'lpms_mocap_load', lpms.internal.to_utf8(source, 'file')};
            end
            options = lpms.internal.to_utf8(options, 'options');
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_mocap', 'lpms_mocap_close', ...
                                                            start{:}, options);
            obj.source = source;
        end

        function poses = read(obj)
            % READ  Take the poses that are there, as a struct with a column for each number.
            %   Its fields are such as time, left_knee_flexion in rad and left_foot_position_x in m.
            %   Live, the last 10 s are kept. Past a recording's end, it throws lpms:end_of_data.
            titles = strsplit(lpms.internal.long_text('lpms_mocap_columns'), newline);
            [width, most] = deal(numel(titles), 2000);
            buffer = struct('width', width, 'rows', libpointer('doublePtr', zeros(width, most)), ...
                            'count', libpointer('uint32Ptr', uint32(0)));
            call = {'lpms_mocap_read', obj.pointer, buffer.rows, width, most, 0, buffer.count};
            lpms.internal.check(call{:});
            parts = {lpms.internal.filled_rows(buffer)};
            while size(parts{end}, 2) == most && lpms.internal.call(call{:}) == 0
                parts{end + 1} = lpms.internal.filled_rows(buffer); %#ok<AGROW>
            end
            poses = cell2struct(num2cell([parts{:}]', 1), titles, 2);
        end

        function found = report(obj)
            % REPORT  Give the stage, the instruction, the calibration's verdict and the strides.
            found = jsondecode(lpms.internal.long_text('lpms_mocap_report', obj.pointer));
        end

        function save(obj, file, varargin)
            % SAVE  Write .bvh, .sto or .csv: a whole recording, or live poses until close.
            %   mocap.save(FILE, 'overwrite', false)
            options = lpms.internal.options(struct('overwrite', false), varargin);
            lpms.internal.check('lpms_mocap_save', obj.pointer, ...
                                lpms.internal.to_utf8(file, 'file'), ...
                                lpms.internal.whole(options.overwrite, 'overwrite', 1));
        end

        function publish(obj, url)
            % PUBLISH  Send each live pose to 'lsl:', 'lsl:NAME' or 'osc:HOST:PORT', until close.
            lpms.internal.check('lpms_mocap_publish', obj.pointer, ...
                                lpms.internal.to_utf8(url, 'url'));
        end

        function close(obj)
            % CLOSE  Complete the files, and throw if one could not be written.
            if ~isempty(obj.source)
                obj.source = [];
                lpms.internal.check('lpms_mocap_close', obj.pointer);
            end
        end

        function delete(obj)
            % DELETE  End the capture.
            obj.owner = [];
            obj.source = [];
        end

    end
end
