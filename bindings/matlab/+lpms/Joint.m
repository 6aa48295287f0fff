classdef Joint < handle
    % JOINT  The rotation between two sensors on neighbouring segments, fed sample by sample.
    %
    %   See also lpms.fuse_joint, which is much faster for whole arrays.

    properties (Access = private, Transient)
        pointer
        % Frees the filter when dropped.
        owner
    end

    methods

        function obj = Joint()
            % JOINT  Make a joint's filter.
            [obj.pointer, obj.owner] = lpms.internal.create('lpms_joint', 'lpms_joint_free', ...
                                                            'lpms_joint_new');
        end

        function estimate = update(obj, time, varargin)
            % UPDATE  Take TIME in s, 1-by-3 GYR1, ACC1, GYR2 and ACC2, and perhaps MAG1 and MAG2.
            %   ESTIMATE has quat (w, x, y, z; from the second sensor's frame to the first's), its
            %   uncertainty in rad, arm1 and arm2 from each sensor to the joint's centre in m, and
            %   axis1 and axis2, which are NaN unless the joint is a hinge.
            inputs = lpms.internal.joint_inputs(varargin, 1);
            output = lpms.internal.new_struct('lpms_joint_estimate');
            lpms.internal.check('lpms_joint_update', obj.pointer, ...
                                lpms.internal.scalar(time, 'time'), inputs{:}, output);
            members = cellfun(@(it) it(:), struct2cell(get(output)), 'UniformOutput', false);
            estimate = lpms.internal.to_joints(vertcat(members{:}));
        end

    end
end
