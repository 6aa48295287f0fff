function report = doctor()
    % DOCTOR  Say what is attached, what stands in its way, and the remedy.
    %   Nothing is sent to any device.
    report = lpms.internal.long_text('lpms_doctor');
end
