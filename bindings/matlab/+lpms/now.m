function seconds = now()
    % NOW  Read the clock of host_time and arrival_time, in Unix seconds, to tell a sample's age.
    seconds = lpms.internal.call('lpms_now');
end
