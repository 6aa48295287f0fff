function stream(address)
    % STREAM  Print the orientation of 100 samples from ADDRESS (default 'sim:').
    if nargin < 1
        address = 'sim:';
    end
    sensor = lpms.open(address);
    fprintf('%s at %g Hz\n', sensor.info.model, sensor.info.rate);
    for k = 1:10
        batch = sensor.read(10);
        fprintf('roll %7.2f  pitch %7.2f  yaw %7.2f\n', rad2deg(batch.euler)');
    end
    fprintf('%d lost\n', sensor.stats.lost);
    sensor.close();
end
