function loaded = libisloaded(alias)
    % LIBISLOADED  Tell whether loadlibrary has loaded a library. As in MATLAB, clear leaves it.
    loaded = isfield(registry(), alias);
end
