% LPMS  Driver for LP-RESEARCH's LPMS motion sensors.
%
% Sensors
%   open            - Connect to a sensor, simulator or replay.
%   Sensor          - An open sensor.
%   Operation       - A calibration or upload that is running.
%   list_settings   - Describe the settings of all sensors.
%   list_ports      - List the serial ports.
%   sim_models      - List the sensors that can be simulated.
%
% Samples
%   load            - Read a recording.
%   decode          - Decode bytes captured from a sensor.
%   sample_columns  - Describe the fields of a batch.
%
% The library
%   setup           - Find and load the library.
%   version         - Give its version.
%   errors          - List the errors.
%   error_code      - Give an error's stable number.
