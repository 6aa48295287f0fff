using System;
using System.Diagnostics;
using System.Threading;
using System.Threading.Tasks;

namespace Lpms
{
    public sealed partial class Sensor
    {
        /// <summary>Like <see cref="Open"/>. Cancelling it releases the port.</summary>
        public static Task<Sensor> OpenAsync(
            string address = "", TimeSpan? timeout = null, CancellationToken cancellation = default(CancellationToken)) =>
            Waiting.Open(address, timeout, cancellation);

        /// <summary>
        /// Like <see cref="Read(Sample[], TimeSpan?)"/>. Cancelling it loses nothing: it gives the samples
        /// that it has, and throws only if it has none.
        /// </summary>
        public Task<int> ReadAsync(
            Sample[] samples, TimeSpan? timeout = null, CancellationToken cancellation = default(CancellationToken))
        {
            Native.Require(samples != null, "`samples` must not be null");
            return Waiting.Gather(
                (done, wait) => Read(samples, done, samples.Length - done, wait), samples.Length, timeout, cancellation);
        }

        /// <summary>The samples for <c>await foreach</c>, until a replay ends or the sensor is disposed.</summary>
        public SampleStream ReadAllAsync(CancellationToken cancellation = default(CancellationToken)) =>
            new SampleStream(ReadAsync, cancellation);

        /// <summary>Like <see cref="NextEvent"/>.</summary>
        public Task<SensorEvent> NextEventAsync(
            TimeSpan? timeout = null, CancellationToken cancellation = default(CancellationToken)) =>
            Waiting.NextEvent(this, timeout, cancellation);
    }

    public sealed partial class Subscription
    {
        /// <summary>As <see cref="Sensor.ReadAsync"/>.</summary>
        public Task<int> ReadAsync(
            Sample[] samples, TimeSpan? timeout = null, CancellationToken cancellation = default(CancellationToken))
        {
            Native.Require(samples != null, "`samples` must not be null");
            return Waiting.Gather((done, wait) => Read(samples, done, wait), samples.Length, timeout, cancellation);
        }

        /// <summary>As <see cref="Sensor.ReadAllAsync"/>.</summary>
        public SampleStream ReadAllAsync(CancellationToken cancellation = default(CancellationToken)) =>
            new SampleStream(ReadAsync, cancellation);
    }

    public sealed partial class SensorGroup
    {
        /// <summary>Like <see cref="Read"/>. Cancelling it loses no moment.</summary>
        public Task<int> ReadAsync(
            double rate, Sample[,] moments, TimeSpan? timeout = null, CancellationToken cancellation = default(CancellationToken))
        {
            Native.Require(moments != null, "`moments` must not be null");
            return Waiting.Gather((done, wait) => ReadAt(rate, moments, done, wait), moments.GetLength(0), timeout, cancellation);
        }
    }

    /// <summary>Samples for <c>await foreach</c>. It takes one at a time, so leaving the loop loses none.</summary>
    public sealed partial class SampleStream
    {
        private readonly Func<Sample[], TimeSpan?, CancellationToken, Task<int>> read;
        private readonly CancellationToken cancellation;
        private readonly Sample[] current = new Sample[1];

        internal SampleStream(Func<Sample[], TimeSpan?, CancellationToken, Task<int>> read, CancellationToken cancellation)
        {
            this.read = read;
            this.cancellation = cancellation;
        }

        /// <summary>The sample that <see cref="MoveNextAsync"/> has taken.</summary>
        public Sample Current => current[0];

        /// <summary>What <c>await foreach</c> calls first.</summary>
        public SampleStream GetAsyncEnumerator() => new SampleStream(read, cancellation);

        /// <summary>Waits for the next sample. False once a replay has ended or the reader is disposed.</summary>
        public async Task<bool> MoveNextAsync()
        {
            try
            {
                return await read(current, null, cancellation).ConfigureAwait(false) == 1;
            }
            catch (LpmsException error) when (error.Code == ErrorCode.EndOfData || error.Code == ErrorCode.Closed)
            {
                return false;
            }
        }
    }

    /// <summary>Apart from the handles, since Mono allows no <c>await</c> in an unsafe class.</summary>
    internal static class Waiting
    {
        /// <summary>How soon a native wait notices that it is no longer wanted.</summary>
        internal static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(50);

        internal static async Task<Sensor> Open(string address, TimeSpan? timeout, CancellationToken cancellation)
        {
            Sensor sensor = Sensor.Start(address, timeout);
            try
            {
                await Gather((done, wait) => sensor.WaitConnected(wait) ? 1 : 0, 1, null, cancellation).ConfigureAwait(false);
                return sensor;
            }
            catch (Exception)
            {
                sensor.Dispose();
                throw;
            }
        }

        internal static async Task<SensorEvent> NextEvent(Sensor sensor, TimeSpan? timeout, CancellationToken cancellation)
        {
            SensorEvent next = null;
            await Gather((done, wait) => (next = sensor.NextEvent(wait)) == null ? 0 : 1, 1, timeout, cancellation)
                .ConfigureAwait(false);
            return next;
        }

        /// <summary>Repeats <paramref name="take"/>, which is told how many items there are so far.</summary>
        internal static async Task<int> Gather(
            Func<int, TimeSpan, int> take, int count, TimeSpan? timeout, CancellationToken cancellation)
        {
            int limit = Native.Milliseconds(timeout);
            cancellation.ThrowIfCancellationRequested();
            Stopwatch clock = Stopwatch.StartNew();
            int done = take(0, TimeSpan.Zero);
            Action rest = () =>
            {
                while (done < count && !cancellation.IsCancellationRequested)
                {
                    TimeSpan left = limit < 0 ? Slice : timeout.Value - clock.Elapsed;
                    if (left <= TimeSpan.Zero)
                    {
                        return;
                    }
                    done += take(done, left < Slice ? left : Slice);
                }
            };
            try
            {
                // On a thread of its own, since a few waits would starve the pool.
                await (done == count || limit == 0 ? Task.CompletedTask : Task.Factory.StartNew(
                    rest, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)).ConfigureAwait(false);
            }
            catch (LpmsException) when (done > 0)
            {
                // The error comes again in the next read.
            }
            if (done == 0)
            {
                cancellation.ThrowIfCancellationRequested();
            }
            return done;
        }
    }
}
