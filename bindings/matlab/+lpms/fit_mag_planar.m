function fit = fit_mag_planar(varargin)
    % FIT_MAG_PLANAR  Fit the magnetometer of a vehicle.
    %   FIT = lpms.fit_mag_planar(MAG)
    %   MAG holds raw readings in uT from a full turn in one plane.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('mag_planar', {'mag'}, varargin);
end
