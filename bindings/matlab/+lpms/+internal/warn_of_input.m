function warned = warn_of_input(numbers, warned)
    % WARN_OF_INPUT  Give each of the filter's warnings that is not yet among those WARNED of.
    for number = unique(numbers(numbers > 0))'
        if ~isempty(number) && ~any(warned == number)
            warned(end + 1) = number; %#ok<AGROW>
            warning('lpms:implausible_input', '%s', ...
                    lpms.internal.text('lpms_fusion_warning', number));
        end
    end
end
