using System;

namespace Lpms
{
    /// <summary>
    /// A guided calibration. Until it ends the sensor can be read, but other commands fail with
    /// <see cref="ErrorCode.Busy"/>. Any member may be used from any thread.
    /// </summary>
    public sealed unsafe class Calibration : IDisposable
    {
        private const int MostPoints = 2000;

        private readonly CalibrationHandle handle;

        // Held so that the collector cannot close the sensor before the fit is applied.
        private readonly Sensor sensor;

        internal Calibration(CalibrationHandle handle, Sensor sensor)
        {
            this.handle = handle;
            this.sensor = sensor;
        }

        /// <summary>What the user should do now, and how far it has come. Never waits.</summary>
        public CalibrationStatus Status
        {
            get
            {
                lpms_calibration_status status;
                Native.Check(Native.lpms_calibration_get_status(handle, &status));
                return new CalibrationStatus(&status);
            }
        }

        /// <summary>The readings so far, thinned for a display.</summary>
        public Vec3d[] GetPoints()
        {
            var points = new Vec3d[MostPoints];
            uint count;
            fixed (Vec3d* rows = points)
            {
                Native.Check(Native.lpms_calibration_points(handle, (double*)rows, MostPoints, &count));
            }
            Array.Resize(ref points, (int)count);
            return points;
        }

        /// <summary>
        /// The fit once it has enough, or null if it still collects when the time is up. Throws the
        /// error that ended it.
        /// </summary>
        public Fit Wait(TimeSpan? timeout = null)
        {
            lpms_fit fit;
            int done;
            Native.Check(Native.lpms_calibration_wait(handle, Native.Milliseconds(timeout), &fit, &done));
            GC.KeepAlive(sensor);
            return done != 0 ? new Fit(&fit) : null;
        }

        /// <summary>Stops collecting and fits what there is; <see cref="Wait"/> gives the outcome.</summary>
        public void Finish() => Native.Check(Native.lpms_calibration_finish(handle));

        /// <summary>Stops it and restores the sensor; it then ends with <see cref="ErrorCode.Cancelled"/>.</summary>
        public void Cancel() => Native.Check(Native.lpms_calibration_cancel(handle));

        /// <summary>Writes the fit to the sensor's RAM. <see cref="Sensor.Save"/> makes it last.</summary>
        public void Apply()
        {
            Native.Check(Native.lpms_calibration_apply(handle));
            GC.KeepAlive(sensor);
        }

        /// <summary>Cancels it if it still runs.</summary>
        public void Dispose() => handle.CloseNow();
    }
}
