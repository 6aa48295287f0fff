namespace Lpms
{
    public sealed unsafe partial class Sensor
    {
        /// <summary>
        /// Makes the present orientation the zero of <c>quat</c> and <c>euler</c>, in place of any
        /// earlier offset. The other outputs stay in the sensor's frame.
        /// </summary>
        public void SetOffset(Offset offset) => Native.Check(Native.lpms_sensor_set_offset(handle, (int)offset));

        /// <summary>Removes the orientation offset.</summary>
        public void ClearOffset() => Native.Check(Native.lpms_sensor_clear_offset(handle));

        /// <summary>Makes the present heading the zero of yaw. This is done on the host, and costs no sample.</summary>
        public void Recentre() => Native.Check(Native.lpms_sensor_recentre(handle));

        /// <summary>Sets the sensor's clock, and so <see cref="Sample.time"/>, to zero.</summary>
        public void ResetTime() => Native.Check(Native.lpms_sensor_reset_time(handle));

        /// <summary>Arms or disarms the trigger: the next low level on the sync pin zeroes the clock.</summary>
        public void ArmTrigger(bool armed = true) => Native.Check(Native.lpms_sensor_arm_trigger(handle, armed ? 1 : 0));

        /// <summary>
        /// Switches the self-test on or off. It gives no verdict: from firmware 1.3.0 it freezes the
        /// readings, and clears the gyro bias until that is calibrated again or the sensor reboots.
        /// </summary>
        public void SelfTest(bool on) => Native.Check(Native.lpms_sensor_self_test(handle, on ? 1 : 0));

        /// <summary>
        /// Starts the sensor's own measurement of its gyro bias: 30 s on generation 1, 6 s on the others.
        /// Unless the sensor lies still, it ends with <see cref="ErrorCode.BadMeasurement"/>.
        /// </summary>
        public Operation CalibrateGyroBias()
        {
            Native.Check(Native.lpms_sensor_calibrate_gyro_bias(handle, out OperationHandle operation));
            return new Operation(operation, this);
        }

        /// <summary>Starts a guided calibration. Generation 3 applies its result by itself.</summary>
        /// <param name="procedure">Any but <see cref="Procedure.MagCoils"/>.</param>
        /// <param name="tableRate">In rad/s, for <see cref="Procedure.GyroAlignment"/>.</param>
        public Calibration Calibrate(Procedure procedure, double tableRate = 0)
        {
            Native.Check(Native.lpms_sensor_calibrate(handle, (int)procedure, tableRate, out CalibrationHandle started));
            return new Calibration(started, this);
        }

        /// <summary>
        /// Gives the text of a DBC file for the sensor's CAN settings, or for those it is listened to with.
        /// </summary>
        public string Dbc()
        {
            Native.Check(Native.lpms_sensor_dbc(handle, out TextHandle text));
            return Library.Take(text);
        }

        /// <summary>
        /// Writes all settings and calibration to a file. A name that ends in ".xml" gives the vendor's
        /// format, which holds the calibration alone.
        /// </summary>
        public void Backup(string path, bool overwrite = false) =>
            Native.Check(Native.lpms_sensor_backup(handle, Utf8.Encode(path, nameof(path)), overwrite ? 1 : 0));

        /// <summary>
        /// Applies a backup or the vendor's calibration file. The whole file is checked before anything
        /// is sent, and nothing is saved to flash.
        /// </summary>
        public Effect Restore(string path, RestoreOptions options = RestoreOptions.None)
        {
            int effect;
            Native.Check(Native.lpms_sensor_restore(handle, Utf8.Encode(path, nameof(path)), (uint)options, &effect));
            return (Effect)effect;
        }

        /// <summary>Resets the sensor to its defaults, in flash. THIS DESTROYS ITS FACTORY CALIBRATION.</summary>
        /// <param name="backup">A new file, written first. Generation 3 cannot give its calibration for it.</param>
        /// <param name="confirm">The reset is refused unless this is true.</param>
        public void FactoryReset(string backup, bool confirm = false) => Native.Check(
            Native.lpms_sensor_factory_reset(handle, Utf8.Encode(backup, nameof(backup)), confirm ? 1 : 0));

        /// <summary>
        /// Starts an upload to a generation 1 sensor. New firmware erases all settings; the calibration
        /// is put back and saved. Cutting the power while the sensor installs the image ruins it.
        /// </summary>
        /// <param name="image">The path of the image, which is checked first.</param>
        /// <param name="backup">A new file, written before anything is sent.</param>
        /// <param name="target">What the image replaces.</param>
        /// <param name="confirm">The upload is refused unless this is true.</param>
        public Operation Upload(
            string image, string backup, UploadTarget target = UploadTarget.Firmware, bool confirm = false)
        {
            byte[] imagePath = Utf8.Encode(image, nameof(image)), backupPath = Utf8.Encode(backup, nameof(backup));
            Native.Check(Native.lpms_sensor_upload(
                handle, imagePath, (int)target, backupPath, confirm ? 1 : 0, out OperationHandle operation));
            return new Operation(operation, this);
        }

        /// <summary>Gives the number of samples in the log in an LPMS-B2's flash, and its state, as JSON.</summary>
        public string GetLogStatus()
        {
            Native.Check(Native.lpms_sensor_log_status(handle, out TextHandle json));
            return Library.Take(json);
        }

        /// <summary>Starts or stops adding samples to that log.</summary>
        public void SetLogging(bool on) => Native.Check(Native.lpms_sensor_set_logging(handle, on ? 1 : 0));

        /// <summary>Starts copying that log into a file. It stays on the sensor.</summary>
        public Operation DownloadLog(string path, bool overwrite = false)
        {
            Native.Check(Native.lpms_sensor_download_log(
                handle, Utf8.Encode(path, nameof(path)), overwrite ? 1 : 0, out OperationHandle operation));
            return new Operation(operation, this);
        }

        /// <summary>Stops that log and erases it. It is refused unless <paramref name="confirm"/> is true.</summary>
        public void EraseLog(bool confirm = false) => Native.Check(Native.lpms_sensor_erase_log(handle, confirm ? 1 : 0));
    }
}
