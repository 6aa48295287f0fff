function fit = fit_gyro_bias(varargin)
    % FIT_GYRO_BIAS  Measure the gyro's bias.
    %   FIT = lpms.fit_gyro_bias(GYR)
    %   GYR holds raw readings in rad/s at rest.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('gyro_bias', {'gyr'}, varargin);
end
