function fit = fit_mag_min_max(varargin)
    % FIT_MAG_MIN_MAX  Fit an offset and a gain for each axis.
    %   FIT = lpms.fit_mag_min_max(MAG)
    %   MAG holds raw readings in uT that reach both extremes of each axis.
    %
    %   See also lpms.fit_magnetometer, which describes the arrays and FIT.
    fit = lpms.internal.fit('mag_min_max', {'mag'}, varargin);
end
