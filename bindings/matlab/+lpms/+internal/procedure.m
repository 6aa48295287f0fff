function number = procedure(word)
    % PROCEDURE  Give the library's number for the name of a calibration procedure.
    names = {};
    name = lpms.internal.text('lpms_procedure_name', 0);
    while ~isempty(name)
        names{end + 1} = name; %#ok<AGROW>
        name = lpms.internal.text('lpms_procedure_name', numel(names));
    end
    number = lpms.internal.choice(word, 'procedure', names);
end
