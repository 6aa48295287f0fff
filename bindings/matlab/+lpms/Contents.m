% LPMS  Driver for LP-RESEARCH's LPMS motion sensors.
%
% Sensors
%   open            - Connect to a sensor, simulator or replay.
%   Sensor          - An open sensor.
%   open_group      - Connect to many sensors at once.
%   Group           - Sensors that are read and recorded together.
%   Subscription    - A reader with a queue of its own.
%   Operation       - A calibration or upload that is running.
%   list_settings   - Describe the settings of all sensors.
%   list_ports      - List serial ports, known Bluetooth devices and CAN interfaces.
%   doctor          - Say why a sensor does not open.
%   scan            - Search for sensors in Bluetooth range or on a CAN bus.
%   Pipe            - A link whose bytes you carry.
%   sim_models      - List the sensors that can be simulated.
%
% Samples
%   load            - Read a recording.
%   Publisher       - Samples on their way to other programs.
%   Recorder        - A recording under way.
%   convert         - Write a recording in another format.
%   save            - Write samples.
%   resample        - Bring loaded samples onto one timeline.
%   describe        - Say what a recording holds.
%   check           - Say whether recordings can be trusted.
%   measure_noise   - Measure the noise of sensors at rest.
%   measure_timing  - Measure rate, jitter, gaps and drift.
%   decode          - Decode bytes captured from a sensor.
%   dbc             - Describe a CAN broadcast to other tools.
%   quat_to_matrix  - Turn quaternions into rotation matrices.
%   quat_to_euler   - Turn quaternions into roll, pitch and yaw.
%   now             - Read the clock of the host times.
%   sample_columns  - Describe the fields of a batch.
%
% Fusion
%   fuse            - Compute the orientation from arrays.
%   fuse_file       - Write a recording again with a filter's orientation.
%   Filter          - A filter that is fed sample by sample.
%
% Motion capture
%   Joint           - The rotation between two sensors, sample by sample.
%   fuse_joint      - The same from arrays.
%   Mocap           - The poses of a body.
%
% Calibration
%   Calibration        - A guided calibration on a sensor.
%   fit_magnetometer   - Fit hard and soft iron, despite wild points.
%   fit_mag_min_max    - Fit an offset and a gain for each axis.
%   fit_mag_planar     - Fit the magnetometer of a vehicle.
%   fit_mag_reference  - Measure the field's strength and direction.
%   fit_mag_alignment  - Align the magnetometer to the accelerometer.
%   fit_mag_coils      - Fit the magnetometer to known fields.
%   fit_accelerometer  - Fit the accelerometer to rests in several poses.
%   fit_gyro_bias      - Measure the gyro's bias.
%   fit_gyro_alignment - Fit the gyro on a rate table.
%   fit_mount          - Find how the sensor sits on its body.
%   fit_mount_drive    - The same from a drive.
%
% The library
%   setup           - Find and load the library.
%   version         - Give its version.
%   errors          - List the errors.
%   error_code      - Give an error's stable number.
