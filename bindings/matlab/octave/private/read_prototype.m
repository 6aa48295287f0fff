function library = read_prototype(prototype)
    % READ_PROTOTYPE  Take the functions and structs from a prototype file, and find their thunks.
    [functions, structs, ~, thunks] = prototype();
    extensions = {'.so', '.dll', '.dylib'};
    module = lpms_bridge('open', [thunks, extensions{1 + ispc + 2 * ismac}]);
    for k = 1:numel(functions.name)
        thunk = lpms_bridge('symbol', module, functions.thunkname{k});
        if thunk == 0 || ~strcmp(functions.calltype{k}, 'Thunk')
            error('lib:thunk', '%s has no thunk for %s', thunks, functions.name{k});
        end
        library.functions.(functions.name{k}) = struct('result', functions.LHS{k}, ...
                                                       'parameters', functions.RHS(k), ...
                                                       'thunk', thunk);
    end
    for name = fieldnames(structs)'
        members = structs.(name{1}).members;
        library.structs.(name{1}) = lay_out(fieldnames(members), struct2cell(members));
    end
end
