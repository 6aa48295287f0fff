function lpms_build_bridge()
    % LPMS_BUILD_BRIDGE  Put lpms_bridge on the path, compiling it into the user's cache if need be.
    %   A released toolbox brings it along in `built`, for the Octave that it was tried with.
    here = fileparts(mfilename('fullpath'));
    source = fileread(fullfile(here, 'lpms_bridge.c'));
    name = hash('md5', [OCTAVE_VERSION, computer(), source]);
    cache = getenv('XDG_CACHE_HOME');
    if isempty(cache)
        cache = fullfile(get_home_directory(), '.cache');
    end
    folder = fullfile(here, 'built', name);
    if ~isfolder(folder)
        folder = fullfile(cache, 'lpms', name);
    end
    bridge = fullfile(folder, ['lpms_bridge.' mexext()]);
    if ~isfile(bridge)
        compile(source, bridge);
    end
    addpath(folder);
end

function compile(source, bridge)
    % Built aside and then moved, so that another Octave never meets half a file.
    [~, name] = fileparts(tempname());
    scratch = fullfile(fileparts(bridge), name);
    [made, reason] = mkdir(scratch);
    if ~made
        error('lpms:setup', 'cannot make %s (%s); set XDG_CACHE_HOME', scratch, reason);
    end
    file = fopen(fullfile(scratch, 'lpms_bridge.c'), 'w');
    fwrite(file, source);
    fclose(file);
    % mkoctfile mishandles spaces in paths, so it is given none.
    [previous, search_path, warnings] = deal(pwd(), path(), warning());
    cleanup = onCleanup(@() leave(previous, search_path, warnings, scratch));
    % Octave drops relative folders from its path on leaving this one, and warns of each.
    warning('off', 'all');
    cd(scratch);
    try
        [output, status] = mkoctfile('--mex', 'lpms_bridge.c', '-lffi');
    catch failure
        [output, status] = deal(failure.message, 1);
    end
    if status ~= 0
        error('lpms:setup', ['cannot compile lpms_bridge.c, which takes mkoctfile and libffi ' ...
                             '(on Debian: octave-dev and libffi-dev). %s'], output);
    end
    rename(['lpms_bridge.' mexext()], bridge);
end

function leave(previous, search_path, warnings, scratch)
    cd(previous);
    path(search_path);
    warning('on', 'all');
    warning(warnings);
    confirm_recursive_rmdir(false, 'local');
    rmdir(scratch, 's');
end
