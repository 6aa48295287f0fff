using System;

namespace Lpms
{
    /// <summary>
    /// Every sample of a sensor or a group from now on, in a queue of its own. It takes nothing from any
    /// other reader, and holds up neither a live sensor nor another reader. What is queued can still be
    /// read after its sensors are disposed. Any member may be used from any thread.
    /// </summary>
    public sealed unsafe partial class Subscription : IDisposable
    {
        private readonly SubscriptionHandle handle;
        // The collector must not close the sensors under their subscription.
        private readonly object source;

        internal Subscription(SubscriptionHandle handle, object source)
        {
            this.handle = handle;
            this.source = source;
        }

        /// <summary>The samples that wait to be read.</summary>
        public long Queued => Count(lost: false);

        /// <summary>The samples that it has missed since its first, on the link or by a full queue.</summary>
        public long Lost => Count(lost: true);

        /// <summary>As <see cref="Sensor.Read(Sample[], TimeSpan?)"/>.</summary>
        public int Read(Sample[] samples, TimeSpan? timeout = null)
        {
            Native.Require(samples != null, "`samples` must not be null");
            return Read(samples, 0, timeout);
        }

        /// <summary>As <see cref="Sensor.ReadRows"/>.</summary>
        public int ReadRows(double[,] rows, TimeSpan? timeout = null)
        {
            Native.Require(rows != null, "`rows` must not be null");
            uint capacity = (uint)rows.GetLength(0), width = (uint)rows.GetLength(1), taken;
            int wait = Native.Milliseconds(timeout);
            fixed (double* first = rows)
            {
                Native.Check(Native.lpms_subscription_read_rows(handle, first, capacity, width, wait, &taken));
            }
            GC.KeepAlive(source);
            return (int)taken;
        }

        /// <summary>Like <see cref="Sensor.Flush"/>, for this subscription alone.</summary>
        public void Flush() => Native.Check(Native.lpms_subscription_flush(handle));

        /// <summary>Frees the queue and wakes blocked reads. The sensors stream on.</summary>
        public void Dispose() => handle.CloseNow();

        private int Read(Sample[] samples, int offset, TimeSpan? timeout)
        {
            fixed (Sample* first = samples)
            {
                return Read(first + offset, samples.Length - offset, timeout);
            }
        }

        private int Read(Sample* first, int count, TimeSpan? timeout)
        {
            uint taken;
            Native.Check(Native.lpms_subscription_read(handle, first, (uint)count, Native.Milliseconds(timeout), &taken));
            GC.KeepAlive(source);
            return (int)taken;
        }

        private long Count(bool lost)
        {
            double queued, missed;
            Native.Check(Native.lpms_subscription_counts(handle, &queued, &missed));
            return (long)(lost ? missed : queued);
        }
    }
}
