function [batch, bad_frames] = decode(bytes, generation, outputs, options)
    % DECODE  Decode bytes captured from a sensor.
    %   [BATCH, BAD_FRAMES] = lpms.decode(BYTES, GENERATION, OUTPUTS) decodes a vector of numbers
    %   from 0 to 255. GENERATION is 1, 2 or 3, and OUTPUTS is the selection in the sensor's own
    %   bits, as in sensor.info.outputs. BAD_FRAMES counts frames that were damaged or did not fit.
    %
    %   lpms.decode(..., 'key=value&key=value') adds what the bytes do not show: rate, bits,
    %   firmware, model, radians, gyro, and the corrections in sensor.info.conventions.
    %
    %   See also lpms.sample_columns, lpms.load.
    if nargin < 3
        lpms.internal.refuse('decode needs the bytes, the generation and the outputs');
    end
    if nargin < 4
        options = '';
    end
    if ~isnumeric(bytes) || ~isreal(bytes) || ~(isvector(bytes) || isempty(bytes)) || ...
            any(uint8(bytes) ~= bytes)
        lpms.internal.refuse('bytes must be a vector of whole numbers from 0 to 255');
    end
    count = lpms.internal.whole(numel(bytes), 'the number of bytes');
    [batch, bad_frames] = lpms.internal.samples('lpms_decode', uint8(bytes), count, ...
                                                lpms.internal.whole(generation, 'generation'), ...
                                                lpms.internal.whole(outputs, 'outputs'), ...
                                                lpms.internal.to_utf8(options, 'options'));
end
