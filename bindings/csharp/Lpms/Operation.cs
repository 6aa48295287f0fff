using System;

namespace Lpms
{
    /// <summary>
    /// A procedure that runs on a sensor's thread. Meanwhile the sensor can be read, but other
    /// commands fail with <see cref="ErrorCode.Busy"/>. Any member may be used from any thread.
    /// </summary>
    public sealed unsafe class Operation : IDisposable
    {
        private readonly OperationHandle handle;

        // Held so that the collector cannot close the sensor halfway through.
        private readonly Sensor sensor;

        internal Operation(OperationHandle handle, Sensor sensor)
        {
            this.handle = handle;
            this.sensor = sensor;
        }

        /// <summary>How far it has come. Never waits.</summary>
        public Progress Progress
        {
            get
            {
                lpms_progress progress;
                Native.Check(Native.lpms_operation_progress(handle, &progress));
                return new Progress(&progress);
            }
        }

        /// <summary>
        /// True once it has succeeded, false if it still runs when the time is up. Throws the error
        /// that ended it.
        /// </summary>
        public bool Wait(TimeSpan? timeout = null)
        {
            int done;
            Native.Check(Native.lpms_operation_wait(handle, Native.Milliseconds(timeout), &done));
            GC.KeepAlive(sensor);
            return done != 0;
        }

        /// <summary>
        /// Asks it to stop at the next point where that is safe; it then ends with
        /// <see cref="ErrorCode.Cancelled"/>. Past the last such point it runs to its end. Never waits.
        /// </summary>
        public void Cancel() => Native.Check(Native.lpms_operation_cancel(handle));

        /// <summary>Stops watching. An operation that still runs is left to finish.</summary>
        public void Dispose() => handle.CloseNow();
    }
}
