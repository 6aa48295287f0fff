function require_library()
    % REQUIRE_LIBRARY  Load the library unless it is loaded.
    % Octave has no libisloaded before the set-up.
    persistent is_set_up
    if isempty(is_set_up) || ~libisloaded('liblpms')
        lpms.setup();
        is_set_up = true;
    end
end
