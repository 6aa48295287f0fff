function fit = fit_mag_coils(varargin)
    % FIT_MAG_COILS  Fit the magnetometer to known fields.
    %   FIT = lpms.fit_mag_coils(MAG, FIELDS)
    %   MAG holds raw readings, and FIELDS the coils' field for each, in uT.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('mag_coils', {'mag', 'fields'}, varargin);
end
