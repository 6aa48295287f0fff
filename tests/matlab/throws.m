function message = throws(identifier, action)
    % THROWS  Check that ACTION throws the error IDENTIFIER, and give its message.
    try
        action();
    catch failure
        message = failure.message;
        assert(strcmp(failure.identifier, identifier), '%s threw %s: %s', func2str(action), ...
               failure.identifier, message);
        return
    end
    error('%s did not throw', func2str(action));
end
