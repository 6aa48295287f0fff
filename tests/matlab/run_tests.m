function run_tests(tests)
    % RUN_TESTS  Run a cell array of function handles, and fail if any does.
    failed = isempty(tests);
    for k = 1:numel(tests)
        try
            feval(tests{k});
            fprintf('ok %s\n', func2str(tests{k}));
        catch failure
            fprintf('FAIL %s: %s\n', func2str(tests{k}), failure.message);
            failed = true;
        end
    end
    assert(~failed);
end
