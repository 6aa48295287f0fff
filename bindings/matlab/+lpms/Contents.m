% LPMS  Driver for LP-RESEARCH's LPMS motion sensors.
%
% Sensors
%   open            - Connect to a sensor, simulator or replay.
%   Sensor          - An open sensor.
%   open_group      - Connect to many sensors at once.
%   Group           - Sensors that are read and recorded together.
%   Operation       - A calibration or upload that is running.
%   list_settings   - Describe the settings of all sensors.
%   list_ports      - List the serial ports.
%   sim_models      - List the sensors that can be simulated.
%
% Samples
%   load            - Read a recording.
%   Recorder        - A recording under way.
%   convert         - Write a recording in another format.
%   measure_timing  - Measure rate, jitter, gaps and drift.
%   decode          - Decode bytes captured from a sensor.
%   sample_columns  - Describe the fields of a batch.
%
% The library
%   setup           - Find and load the library.
%   version         - Give its version.
%   errors          - List the errors.
%   error_code      - Give an error's stable number.
