function [notfound, warnings] = loadlibrary(file, header, varargin)
    % LOADLIBRARY  Load a C library by its header: the part of MATLAB's function that lpms needs.
    %   [NOTFOUND, WARNINGS] = loadlibrary(FILE, HEADER, NAME, VALUE, ...) takes 'alias',
    %   'includepath' and 'addheader'. NOTFOUND lists the functions that FILE lacks. WARNINGS
    %   names the declarations that were left out, as being past MATLAB's limits or this subset's.
    %   In place of HEADER it takes the handle of a prototype file, and then needs no compiler.
    [~, alias] = fileparts(file);
    wanted = {};
    includes = {};
    for pair = reshape(varargin, 2, [])
        switch pair{1}
            case 'alias'
                alias = pair{2};
            case 'includepath'
                includes{end + 1} = ['-I' pair{2}];
            case 'addheader'
                wanted{end + 1} = pair{2};
            otherwise
                error('lib:option', 'loadlibrary has no option %s', pair{1});
        end
    end
    if is_function_handle(header)
        [library, warnings] = deal(read_prototype(header), '');
    else
        [~, wanted{end + 1}] = fileparts(header);
        [library, warnings] = parse_header(preprocess(header, includes, wanted));
    end
    module = lpms_bridge('open', make_absolute_filename(file));
    notfound = {};
    for name = fieldnames(library.functions)'
        address = lpms_bridge('symbol', module, name{1});
        library.functions.(name{1}).address = address;
        if address == 0
            notfound{end + 1} = name{1};
        end
    end
    library.functions = rmfield(library.functions, notfound);
    registry(setfield(registry(), alias, library));
    if nargout < 2 && ~isempty(warnings)
        warning('lib:header', '%s', warnings);
    end
end
