function record(file, varargin)
    % RECORD  Record the sensors at ADDRESS, ... (default two 'sim:') to FILE, and print 50 moments.
    addresses = varargin;
    if isempty(addresses)
        addresses = {'sim:', 'sim:'};
    end
    group = lpms.open_group(addresses);
    recorder = group.record(file);
    layout = ['%.3f' repmat('  yaw %7.2f', 1, numel(addresses)) '\n'];
    for k = 1:10
        batch = group.read(50, 5);
        fprintf(layout, [batch.host_time(:, 1), rad2deg(batch.euler(:, :, 3))]');
    end
    recorded = recorder.stop();
    fprintf('%d samples recorded\n', recorded.samples);
    group.close();
end
