function text = dbc(options)
    % DBC  Give the text of a DBC file, which describes a CAN broadcast to other tools.
    %   TEXT = lpms.dbc(OPTIONS) takes the options of an address that listens, such as
    %   'mode=sequential&generation=2&id=1' or 'backup=FILE'. sensor.dbc() asks an open sensor.
    %
    %   See also lpms.decode, lpms.Sensor.
    if nargin < 1
        lpms.internal.refuse('dbc needs options, such as ''mode=sequential&generation=2''');
    end
    text = lpms.internal.long_text('lpms_dbc', lpms.internal.to_utf8(options, 'options'));
end
