function fit = fit_mount_drive(varargin)
    % FIT_MOUNT_DRIVE  Like fit_mount, for a vehicle that stands and then drives off straight.
    %   FIT = lpms.fit_mount_drive(ACC, GYR, RATE)
    fit = lpms.internal.fit('mount_drive', {'acc', 'gyr', 'rate'}, varargin);
end
