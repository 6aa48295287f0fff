function object = new_struct(type)
    % NEW_STRUCT  Make a C struct for the library to fill.
    %   MATLAB passes a libstruct as NULL until a member is set, so each type names a number here.
    member = struct('lpms_sample', 'time', 'lpms_info', 'rate', 'lpms_stats', 'rate', ...
                    'lpms_port', 'probed', 'lpms_column', 'width', ...
                    'lpms_sim_model', 'generation', 'lpms_setting', 'count', ...
                    'lpms_value', 'count', 'lpms_progress', 'fraction');
    lpms.internal.require_library();
    object = libstruct(type, struct(member.(type), 0));
end
