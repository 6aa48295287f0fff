function text = version()
    % VERSION  Give the library's version, such as '0.1.0'.
    text = lpms.internal.text('lpms_version');
end
