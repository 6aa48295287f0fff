function fit = fit_mag_alignment(varargin)
    % FIT_MAG_ALIGNMENT  Align the magnetometer to the accelerometer.
    %   FIT = lpms.fit_mag_alignment(MAG, ACC)
    %   MAG in uT and ACC in m/s^2 are calibrated readings in many orientations.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('mag_alignment', {'mag', 'acc'}, varargin);
end
