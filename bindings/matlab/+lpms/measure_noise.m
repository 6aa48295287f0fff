function sensors = measure_noise(file)
    % MEASURE_NOISE  Give the noise figures of each sensor of a recording at rest.
    %   Each of SENSORS has those of gyr and acc, and in kalibr the text of Kalibr's imu.yaml.
    if nargin < 1
        lpms.internal.refuse('measure_noise needs the name of a file');
    end
    sensors = jsondecode(lpms.internal.long_text('lpms_measure_noise', ...
                                                 lpms.internal.to_utf8(file, 'file')));
end
