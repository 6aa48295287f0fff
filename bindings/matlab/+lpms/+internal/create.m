function [pointer, owner] = create(type, destructor, name, varargin)
    % CREATE  Call a function whose last parameter receives a new handle of the C type TYPE.
    %   The library's function DESTRUCTOR ends the handle when OWNER is dropped. A cell array
    %   gives its name and further arguments.
    ending = [{}, destructor];
    lpms.internal.require_library();
    % calllib passes the address of a pointer where the function takes a pointer to one.
    pointer = libpointer([type 'Ptr']);
    % Made first, so that Ctrl-C cannot orphan the handle. Ending a NULL handle is harmless.
    owner = onCleanup(@() calllib('liblpms', ending{1}, pointer, ending{2:end}));
    lpms.internal.check(name, varargin{:}, pointer);
end
