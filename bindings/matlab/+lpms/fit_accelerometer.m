function fit = fit_accelerometer(varargin)
    % FIT_ACCELEROMETER  Fit the accelerometer to rests in several poses.
    %   FIT = lpms.fit_accelerometer(ACC, RATE)
    %   ACC holds raw readings in m/s^2 at RATE Hz. Any poses serve. FIT.undetermined is a cell
    %   array that names what they do not determine, so that it is not fitted: any of gain_x,
    %   gain_y, gain_z, angle_xy, angle_xz, angle_yz and rotation.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('accelerometer', {'acc', 'rate'}, varargin);
end
