function libraries = registry(replacement)
    % REGISTRY  Give or replace the struct of loaded libraries, which survives clear all.
    persistent loaded
    if isempty(loaded)
        mlock();
        loaded = struct();
    end
    if nargin > 0
        loaded = replacement;
    end
    libraries = loaded;
end
