function fit = fit_mag_reference(varargin)
    % FIT_MAG_REFERENCE  Measure the field's strength and direction.
    %   FIT = lpms.fit_mag_reference(MAG, ACC)
    %   MAG in uT and ACC in m/s^2 are calibrated readings at rest.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('mag_reference', {'mag', 'acc'}, varargin);
end
