function [library, warnings] = parse_header(code)
    % PARSE_HEADER  Read the functions and structs of preprocessed C, under MATLAB's type names.
    %   A declaration that cannot be used is left out, with a line in WARNINGS.
    if ~isempty(regexp(code, 'extern\s*"C"|\<(class|namespace|template)\>', 'once'))
        error('lib:header', 'the header is C++, and only C is supported');
    end
    code = regexprep(code, {'\<(const|extern)\>', '\s+'}, {'', ' '});
    library = struct('functions', struct(), 'structs', struct());
    warnings = '';
    for statement = strtrim(regexp(code, '[^;{]+(\{([^{}]|\{[^{}]*\})*+\}[^;]*)?;', 'match'))
        try
            library = declare(library, statement{1});
        catch failure
            warnings = [warnings, sprintf('%s: %s\n', failure.message, statement{1})];
        end
    end
end

function library = declare(library, statement)
    limits = {'\(\s*\*', 'function pointers'
              '\<union\>', 'unions'
              ':', 'bit fields'
              '\.\.\.', 'variable arguments'
              '\*\s*\*\s*\*', 'three levels of pointer'
              '\]\s*\[', 'arrays of several dimensions'};
    for limit = limits'
        if ~isempty(regexp(statement, limit{1}, 'once'))
            error('%s are not supported', limit{2});
        end
    end
    record = regexp(statement, '^typedef struct (\w+) (?:\{.*\} ?)?\1 ?;$', 'tokens', 'once');
    call = regexp(statement, '^([\w *]+[ *])(\w+) ?\((.+)\) ?;$', 'tokens', 'once');
    if ~isempty(record)
        library.structs.(record{1}) = parse_members(regexp(statement, '\{.*\}', 'match', 'once'));
    elseif ~isempty(call)
        [result, name, list] = call{:};
        parameters = strtrim(strsplit(list, ','));
        parameters = regexprep(parameters(~strcmp(parameters, 'void')), '\w+$', '');
        signature.result = passed_type(result, library);
        signature.parameters = cellfun(@(type) passed_type(type, library), parameters, ...
                                       'UniformOutput', false);
        library.functions.(name) = signature;
    else
        error('this form of declaration is not supported');
    end
end

function type = passed_type(text, library)
    depth = sum(text == '*');
    type = base_type(text);
    if isfield(library.structs, type)
        if depth == 0
            error('structs by value are not supported');
        end
    elseif depth > 0 && ~isempty(regexp(text, '\<char\>', 'once'))
        error('strings, whose encoding varies in MATLAB, are not supported');
    elseif number_size(type) == 0 && ~strcmp(type, 'void')
        error('the type %s is not supported', type);
    end
    type = [type, repmat('Ptr', 1, depth)];
end

function type = base_type(text)
    type = strtrim(regexprep(text, '\<struct\>|\*', ''));
    type = regexprep(type, {'^(u?int\d+)_t$', '^float$', '^char$', '^int$'}, ...
                     {'$1', 'single', 'int8', 'int32'});
end

function layout = parse_members(body)
    [names, types] = deal({});
    for text = strtrim(regexp(body(2:end - 1), '[^;]+;', 'match'))
        member = regexp(text{1}, '^(\w+) (\w+)(?:\[\d+\])?;$', 'tokens', 'once');
        if isempty(member)
            error('members other than numbers and arrays of literal length are not supported');
        end
        names{end + 1} = member{2};
        count = regexp(text{1}, '(?<=\[)\d+', 'match', 'once');
        types{end + 1} = [base_type(member{1}), '#', count];
    end
    layout = lay_out(names, types);
end
