function layout = find_struct(type)
    % FIND_STRUCT  Give the layout of a struct of any loaded library, or [].
    layout = [];
    for library = struct2cell(registry())'
        if isfield(library{1}.structs, type)
            layout = library{1}.structs.(type);
        end
    end
end
