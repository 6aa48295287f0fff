function fit = fit_mount(varargin)
    % FIT_MOUNT  Find how the sensor sits on its body, from two poses.
    %   FIT = lpms.fit_mount(ACC, RATE)
    %   ACC holds calibrated readings at RATE Hz, with the body level and then with its front
    %   raised. FIT.mount has the angles for the address option mount.
    fit = lpms.internal.fit('mount', {'acc', 'rate'}, varargin);
end
