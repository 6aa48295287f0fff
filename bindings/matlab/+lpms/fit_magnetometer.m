function fit = fit_magnetometer(varargin)
    % FIT_MAGNETOMETER  Fit hard and soft iron, despite wild points.
    %   FIT = lpms.fit_magnetometer(MAG)
    %   MAG holds raw readings in uT from all directions.
    %   Arrays are N-by-3, and rows with NaN are skipped. FIT has matrix, offset, strength,
    %   reference, residual_before, residual_after, coverage, points, outliers and undetermined,
    %   where corrected = (raw - fit.offset) * fit.matrix'.
    %   Unfit data throws lpms:bad_measurement.
    %
    %   See also lpms.Calibration.
    fit = lpms.internal.fit('magnetometer', {'mag'}, varargin);
end
