function list = list_settings()
    % LIST_SETTINGS  Describe every setting of any sensor, with all that some sensor allows.
    %   LIST = lpms.list_settings() is a struct array with name, unit, description, and:
    %     kind     the shape of the value, such as 'number', 'word_set' or 'matrix'
    %     role     'setting', 'calibration', or 'fact' if it is read-only
    %     effect   'immediate' or 'after_reboot'
    %     allowed  a row of numbers or a cell array of words; empty if they are not listed
    %     minimum, maximum  the limits of a number that is not listed; otherwise NaN
    %     count    how many elements it has; 0 for any number
    %
    %   See also lpms.Sensor.
    list = lpms.internal.descriptions('lpms_settings');
end
