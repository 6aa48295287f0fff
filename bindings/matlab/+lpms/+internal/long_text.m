function value = long_text(name, varargin)
    % LONG_TEXT  Call a function whose last parameter receives an lpms_text.
    [held, owner] = lpms.internal.create('lpms_text', 'lpms_text_free', name, varargin{:});
    count = lpms.internal.number('uint32', 'lpms_text_size', held);
    buffer = libpointer('uint8Ptr', zeros(1, count, 'uint8'));
    lpms.internal.check('lpms_text_copy', held, buffer, count);
    clear('owner');
    value = lpms.internal.from_utf8(buffer.Value);
end
