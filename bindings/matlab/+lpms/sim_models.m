function models = sim_models()
    % SIM_MODELS  List the sensors that can be simulated.
    %   MODELS = lpms.sim_models() is a struct array with name, description and generation.
    %   lpms.open(['sim:' models(1).name]) opens one.
    count = lpms.internal.call('lpms_sim_model_count');
    models = lpms.internal.records(count, 'lpms_sim_model', 'lpms_sim_model_get');
end
