function fit = fit_accelerometer(varargin)
    % FIT_ACCELEROMETER  Fit the accelerometer in six positions.
    %   FIT = lpms.fit_accelerometer(ACC, RATE)
    %   ACC holds raw readings in m/s^2 at RATE Hz, with a rest on each side.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('accelerometer', {'acc', 'rate'}, varargin);
end
