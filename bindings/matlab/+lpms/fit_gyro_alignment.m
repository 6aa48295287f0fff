function fit = fit_gyro_alignment(varargin)
    % FIT_GYRO_ALIGNMENT  Fit the gyro on a rate table.
    %   FIT = lpms.fit_gyro_alignment(GYR, RATE, TABLE_RATE)
    %   GYR holds raw readings at RATE Hz, turning at TABLE_RATE rad/s with each axis up in turn.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('gyro_alignment', {'gyr', 'rate', 'table_rate'}, varargin);
end
