function setup()
    % SETUP  Find and load the library. The first call of any other function does this too.
    %   In Octave it first builds, once, the stand-in for loadlibrary, and puts it on the path.
    %   The environment variable LPMS_LIBRARY may name the library. Otherwise it is sought beside
    %   +lpms, in the checkout, and in an installed prefix. A failure throws lpms:setup, which says
    %   where it looked.
    %   A released toolbox needs no compiler. A checkout does, since it reads the header lpms.h,
    %   and so does a toolbox if LPMS_HEADER names that file.
    package = fileparts(mfilename('fullpath'));
    home = fileparts(package);
    stand_in = fullfile(home, 'octave');
    if exist('OCTAVE_VERSION', 'builtin')
        % Octave takes lpms.load for a rival of its own load whenever the path changes.
        warning('off', 'Octave:shadowed-function', 'local');
        addpath(stand_in);
        lpms_build_bridge();
    elseif strcmp(fileparts(which('loadlibrary')), stand_in)
        error('lpms:setup', '%s hides MATLAB''s own loadlibrary; remove it with rmpath', stand_in);
    end
    if libisloaded('liblpms')
        return
    end

    checkout = fileparts(fileparts(home));
    % An installed package is in PREFIX/share/lpms/matlab.
    prefixes = {fileparts(checkout), '/usr/local', '/usr'};
    if ispc
        prefixes = prefixes(1);
        names = {'lpms.dll', 'lpms_thunks.dll'};
    elseif ismac
        names = {'liblpms.dylib', 'lpms_thunks.dylib'};
    else
        names = {'liblpms.so', 'lpms_thunks.so'};
    end
    library = locate('LPMS_LIBRARY', names{1}, ...
                     [{home}, fullfile(checkout, 'target', {'release', 'debug'}), ...
                      fullfile(prefixes, 'lib'), fullfile(prefixes, 'lib64'), ...
                      fullfile(prefixes(1), 'bin')]);
    if isfile(fullfile(home, names{2})) && isempty(getenv('LPMS_HEADER'))
        description = {@lpms.internal.prototype};
        advice = 'To load it with a C compiler instead, set LPMS_HEADER to the path of lpms.h';
    else
        header = locate('LPMS_HEADER', 'lpms.h', ...
                        [{home}, fullfile([{checkout}, prefixes], 'include')]);
        description = {fullfile(package, '+internal', 'lpms_matlab.h'), ...
                       'includepath', fileparts(header), 'addheader', 'lpms'};
        advice = ['Reading ' header ' takes a C compiler, which a released toolbox does not need'];
    end

    try
        % Asking for the warnings keeps them off the screen.
        [missing, ~] = loadlibrary(library, description{:}, 'alias', 'liblpms');
    catch failure
        error('lpms:setup', 'cannot load %s: %s\n%s', library, failure.message, advice);
    end
    if ~isempty(missing)
        unloadlibrary('liblpms');
        error('lpms:setup', '%s lacks %s; use the files of one release', ...
              library, missing{1});
    end
end

function file = locate(variable, name, folders)
    candidates = fullfile(folders, name);
    if ~isempty(getenv(variable))
        candidates = {getenv(variable)};
    end
    found = candidates(cellfun(@isfile, candidates));
    if isempty(found)
        error('lpms:setup', 'cannot find %s; set %s to its full path. Looked for:%s', ...
              name, variable, sprintf('\n  %s', candidates{:}));
    end
    file = found{1};
end
