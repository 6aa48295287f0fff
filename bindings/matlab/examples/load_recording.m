function load_recording(file)
    % LOAD_RECORDING  Print the number of samples in FILE, its duration and its losses.
    batch = lpms.load(file);
    fprintf('%d samples, %.2f s, %d lost\n', numel(batch.time), sum(diff(batch.time)), ...
            sum(batch.lost));
end
