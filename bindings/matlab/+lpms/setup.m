function setup()
    % SETUP  Find and load the library. The first call of any other function does this too.
    %   In Octave it first builds, once, the stand-in for loadlibrary, and puts it on the path.
    %   The environment variables LPMS_LIBRARY and LPMS_HEADER may name the two files. Otherwise
    %   they are sought beside +lpms, in the checkout, and in an installed prefix. A failure
    %   throws lpms:setup, which says where it looked.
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
        names = {'lpms.dll'};
    elseif ismac
        names = {'liblpms.dylib'};
    else
        names = {'liblpms.so'};
    end
    library = locate('LPMS_LIBRARY', names{1}, ...
                     [{home}, fullfile(checkout, 'target', {'release', 'debug'}), ...
                      fullfile(prefixes, 'lib'), fullfile(prefixes, 'lib64'), ...
                      fullfile(prefixes(1), 'bin')]);
    header = locate('LPMS_HEADER', 'lpms.h', [{home}, fullfile([{checkout}, prefixes], 'include')]);

    try
        % Asking for the warnings keeps them off the screen.
        [missing, ~] = loadlibrary(library, fullfile(package, '+internal', 'lpms_matlab.h'), ...
                                   'includepath', fileparts(header), 'addheader', 'lpms', ...
                                   'alias', 'liblpms');
    catch failure
        error('lpms:setup', 'cannot load %s with %s, which takes a C compiler: %s', ...
              library, header, failure.message);
    end
    if ~isempty(missing)
        unloadlibrary('liblpms');
        error('lpms:setup', '%s lacks %s; use the library and the header of one release', ...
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
