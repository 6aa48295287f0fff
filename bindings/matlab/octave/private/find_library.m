function library = find_library(alias)
    % FIND_LIBRARY  Give the functions and structs of a loaded library.
    libraries = registry();
    if ~isfield(libraries, alias)
        error('lib:library', 'the library %s is not loaded', alias);
    end
    library = libraries.(alias);
end
