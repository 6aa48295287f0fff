function cleanup = owner(address)
    % OWNER  Free the memory at ADDRESS when the result is dropped.
    cleanup = onCleanup(@() lpms_bridge('free', address));
end
