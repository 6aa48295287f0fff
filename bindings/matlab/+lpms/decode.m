function [batch, bad_frames] = decode(bytes, generation, outputs, options)
    % DECODE  Decode bytes captured from a sensor.
    %   [BATCH, BAD_FRAMES] = lpms.decode(BYTES, GENERATION, OUTPUTS) decodes a vector of numbers
    %   from 0 to 255. GENERATION is 1, 2 or 3, and OUTPUTS is the selection in the sensor's own
    %   bits, as in sensor.info.outputs. BAD_FRAMES counts frames that were damaged or did not fit.
    %
    %   lpms.decode(..., 'key=value&key=value') adds what the bytes do not show: rate, bits,
    %   firmware, model, radians, gyro, and the corrections in sensor.info.conventions.
    %
    %   BYTES may also be ASCII output or a candump log, as numbers or as text from fileread. A log
    %   of a CAN broadcast takes the options of an address that listens, such as 'mode=canopen'.
    %   GENERATION may be 0 or left out for ASCII, and OUTPUTS for a broadcast or the ASCII of
    %   generation 2.
    %
    %   See also lpms.sample_columns, lpms.load.
    if nargin < 1
        lpms.internal.refuse('decode needs the bytes of a capture');
    end
    if nargin < 2
        generation = 0;
    end
    if nargin < 3
        outputs = 0;
    end
    if nargin < 4
        options = '';
    end
    if isa(bytes, 'string') && isscalar(bytes)
        bytes = char(bytes);
    end
    if ischar(bytes) && isrow(bytes)
        bytes = unicode2native(bytes, 'UTF-8');
    end
    if ~isnumeric(bytes) || ~isreal(bytes) || ~(isvector(bytes) || isempty(bytes)) || ...
            any(uint8(bytes) ~= bytes)
        lpms.internal.refuse('bytes must be text, or a vector of whole numbers from 0 to 255');
    end
    count = lpms.internal.whole(numel(bytes), 'the number of bytes');
    [batch, bad_frames] = lpms.internal.samples('lpms_decode', uint8(bytes), count, ...
                                                lpms.internal.whole(generation, 'generation'), ...
                                                lpms.internal.whole(outputs, 'outputs'), ...
                                                lpms.internal.to_utf8(options, 'options'));
end
