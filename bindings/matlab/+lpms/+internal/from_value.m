function value = from_value(raw)
    % FROM_VALUE  Turn the record of an lpms_value into a native value.
    numbers = reshape(raw.numbers(1:raw.count), 1, []);
    switch raw.form
        case 0 % LPMS_VALUE_SWITCH
            value = numbers ~= 0;
        case {1, 4} % LPMS_VALUE_NUMBER, LPMS_VALUE_NUMBERS
            value = numbers;
            if raw.count == 9
                % The library goes row by row, and reshape column by column.
                value = reshape(numbers, 3, 3)';
            end
        case 3 % LPMS_VALUE_WORDS
            value = lpms.internal.words(raw.text);
        otherwise
            value = raw.text;
    end
end
