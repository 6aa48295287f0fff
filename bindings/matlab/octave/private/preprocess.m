function code = preprocess(header, includes, wanted)
    % PREPROCESS  Run the C preprocessor, and keep what comes from the headers named in WANTED.
    words = cellfun(@quote, [includes, {header}], 'UniformOutput', false);
    compiler = strtrim(mkoctfile('-p', 'CC'));
    [status, output] = system([compiler ' -E -x c ' strjoin(words) ' 2>&1']);
    if status ~= 0
        error('lib:header', 'cannot preprocess %s: %s', header, output);
    end
    [files, parts] = regexp(output, '^# \d+ "([^\n]*)"[^\n]*', 'tokens', 'split', 'lineanchors');
    names = regexprep([files{:}], '^.*[/\\]|\.h$', '');
    code = strjoin(parts([false, ismember(names, wanted)]));
end

function word = quote(word)
    if ~ispc
        word = ['''' strrep(word, '''', '''\''''') ''''];
    elseif any(word == '"' | word == '%')
        error('lib:header', 'cannot pass %s to the compiler: it has a quote or percent sign', word);
    else
        word = ['"' word '"'];
    end
end
