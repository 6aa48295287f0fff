function unloadlibrary(alias)
    % UNLOADLIBRARY  Forget a library. Its code stays in memory, for any thread that still runs it.
    find_library(alias);
    registry(rmfield(registry(), alias));
end
