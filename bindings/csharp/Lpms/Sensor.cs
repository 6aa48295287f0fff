using System;

namespace Lpms
{
    /// <summary>
    /// An open sensor, simulator or replay. Any member may be used from any thread. Every failure,
    /// use after <see cref="Dispose"/> included, is an <see cref="LpmsException"/>.
    /// </summary>
    public sealed unsafe partial class Sensor : IDisposable
    {
        private readonly SensorHandle handle;
        private readonly SampleHook hook;

        internal Sensor(SensorHandle handle)
        {
            this.handle = handle;
            handle.CloseWithDomain();
            hook = new SampleHook(handle);
            sampleEvent = new Publisher<Sample>(this, PublishSamples);
            sensorEvent = new Publisher<SensorEvent>(this, PublishEvents);
        }

        /// <summary>What the sensor is. While it is still connecting, only the address is filled.</summary>
        public Info Info
        {
            get
            {
                lpms_info info;
                Native.Check(Native.lpms_sensor_info(handle, &info));
                return new Info(&info);
            }
        }

        /// <summary>The counters since opening, as they stand now.</summary>
        public Stats Stats
        {
            get
            {
                lpms_stats stats;
                Native.Check(Native.lpms_sensor_stats(handle, &stats));
                return new Stats(&stats);
            }
        }

        /// <summary>What the sensor is doing.</summary>
        public State State
        {
            get
            {
                int state;
                Native.Check(Native.lpms_sensor_state(handle, &state));
                return (State)state;
            }
        }

        /// <summary>What a callback or an event's handler has thrown, which removed it; otherwise null.</summary>
        public Exception CallbackError => hook.Error ?? sampleEvent.Error ?? sensorEvent.Error;

        internal IntPtr RawHandle => handle.DangerousGetHandle();

        /// <summary>Connects, and returns once the sensor streams. No setting is changed.</summary>
        /// <param name="address">Such as "COM3", "replay:walk.csv" or "sim:"; empty for the one attached sensor.</param>
        /// <param name="timeout">By default 10 s, which covers the search of every baud rate.</param>
        public static Sensor Open(string address = "", TimeSpan? timeout = null)
        {
            byte[] text = Utf8.Encode(address, nameof(address));
            Native.Check(Native.lpms_sensor_open(text, OpenTimeout(timeout), out SensorHandle opened));
            return new Sensor(opened);
        }

        /// <summary>
        /// Like <see cref="Open"/>, but returns at once and connects in the background. Only a bad
        /// address fails here; <see cref="WaitConnected"/> gives the outcome.
        /// </summary>
        public static Sensor Start(string address = "", TimeSpan? timeout = null)
        {
            byte[] text = Utf8.Encode(address, nameof(address));
            Native.Check(Native.lpms_sensor_start(text, OpenTimeout(timeout), out SensorHandle started));
            return new Sensor(started);
        }

        /// <summary>
        /// True once the sensor has streamed, false if it is still connecting when the time is up.
        /// Throws the error that ended the attempt.
        /// </summary>
        public bool WaitConnected(TimeSpan? timeout = null)
        {
            int connected;
            Native.Check(Native.lpms_sensor_wait_connected(handle, Native.Milliseconds(timeout), &connected));
            return connected != 0;
        }

        /// <summary>
        /// Waits until the array can be filled or the time is up, moves the oldest samples into it,
        /// and returns how many. Allocates nothing. A short result is no error; a link or replay
        /// that has ended is one, once the queue is empty.
        /// </summary>
        /// <param name="samples">Receives the samples.</param>
        /// <param name="timeout">Zero takes what is there, and null waits for ever.</param>
        public int Read(Sample[] samples, TimeSpan? timeout = null) =>
            Read(samples, 0, samples?.Length ?? 0, timeout);

        /// <summary>Like <see cref="Read(Sample[], TimeSpan?)"/>, into a part of the array.</summary>
        public int Read(Sample[] samples, int offset, int count, TimeSpan? timeout = null)
        {
            Native.Require(samples != null, "`samples` must not be null");
            Native.Require(
                offset >= 0 && count >= 0 && count <= samples.Length - offset,
                "`offset` and `count` must lie within `samples`");
            fixed (Sample* first = samples)
            {
                return Read(first + offset, count, timeout);
            }
        }

        /// <summary>
        /// Like <see cref="Read(Sample[], TimeSpan?)"/>, with one row for each sample in the order of
        /// <see cref="Library.Columns"/>. A narrow row leaves out the last numbers; a wide one ends in NaN.
        /// </summary>
        public int ReadRows(double[,] rows, TimeSpan? timeout = null)
        {
            Native.Require(rows != null, "`rows` must not be null");
            uint capacity = (uint)rows.GetLength(0), width = (uint)rows.GetLength(1), taken;
            int wait = Native.Milliseconds(timeout);
            fixed (double* first = rows)
            {
                Native.Check(Native.lpms_sensor_read_rows(handle, first, capacity, width, wait, &taken));
            }
            return (int)taken;
        }

        /// <summary>
        /// Waits without taking anything. True if that many samples are queued, the queue is half
        /// full or the stream has ended; false if the time ran out first.
        /// </summary>
        public bool Wait(int count, TimeSpan? timeout = null)
        {
            Native.Require(count >= 0, "`count` must not be negative");
            int ready;
            Native.Check(Native.lpms_sensor_wait(handle, (uint)count, Native.Milliseconds(timeout), &ready));
            return ready != 0;
        }

        /// <summary>
        /// Drops the samples that are queued, so that the next read gives new ones. They do not count
        /// as lost. Subscriptions and recorders keep theirs.
        /// </summary>
        public void Flush() => Native.Check(Native.lpms_sensor_flush(handle));

        /// <summary>
        /// Starts a reader with a queue of its own. If the sensor's own queue has never been read, it
        /// is given up once it is full or holds 1024 live samples, and counts no loss.
        /// </summary>
        public Subscription Subscribe()
        {
            Native.Check(Native.lpms_sensor_subscribe(handle, out SubscriptionHandle subscription));
            return new Subscription(subscription, this);
        }

        /// <summary>
        /// Gives the newest sample, or false if none has come yet. Never waits or allocates, and the
        /// queue is untouched. Throws once the link has ended and the queue is empty.
        /// </summary>
        public bool TryGetLatest(out Sample sample)
        {
            var latest = default(Sample);
            uint count;
            Native.Check(Native.lpms_sensor_latest(handle, &latest, &count));
            sample = latest;
            return count != 0;
        }

        /// <summary>Waits for a sample measured now, even while paused. A replay cannot be polled.</summary>
        public Sample Poll()
        {
            Sample sample;
            Native.Check(Native.lpms_sensor_poll(handle, &sample));
            return sample;
        }

        /// <summary>
        /// Takes the oldest event, or gives null if none comes in time. The last 256 are kept. A link
        /// or replay that has ended throws once none is left.
        /// </summary>
        public SensorEvent NextEvent(TimeSpan? timeout = null)
        {
            lpms_event next;
            uint count;
            Native.Check(Native.lpms_sensor_next_event(handle, Native.Milliseconds(timeout), &next, &count));
            return count == 0 ? null : new SensorEvent(&next);
        }

        /// <summary>Like <see cref="NextEvent"/>, for the GNSS fixes of an IG1P. The last 3600 are kept.</summary>
        public Fix NextFix(TimeSpan? timeout = null)
        {
            lpms_fix next;
            uint count;
            Native.Check(Native.lpms_sensor_next_fix(handle, Native.Milliseconds(timeout), &next, &count));
            return count == 0 ? null : new Fix(&next);
        }

        /// <summary>Starts recording. The sensor can be read as before.</summary>
        /// <param name="path">Ends in ".csv" for the vendor's layout, or in ".mcap", which loses nothing.</param>
        /// <param name="overwrite">Whether an existing file is replaced.</param>
        public Recorder Record(string path, bool overwrite = false)
        {
            byte[] text = Utf8.Encode(path, nameof(path));
            Native.Check(Native.lpms_sensor_record(handle, text, overwrite ? 1 : 0, out RecorderHandle recorder));
            return new Recorder(recorder, this);
        }

        /// <summary>Starts sending every sample to other programs. Anyone who can reach the URL can read them.</summary>
        /// <param name="url">"lsl:", "lsl:NAME", "osc:HOST:PORT", "opentrack:HOST:PORT" or "nmea:HOST:PORT".</param>
        public Publisher Publish(string url)
        {
            Native.Check(Native.lpms_sensor_publish(handle, Utf8.Encode(url, nameof(url)), out PublisherHandle publisher));
            return new Publisher(publisher, this);
        }

        /// <summary>Stops the stream. The gap shows in the next sample's <see cref="Sample.lost"/>.</summary>
        public void Pause() => Native.Check(Native.lpms_sensor_pause(handle));

        /// <summary>Starts the stream again after <see cref="Pause"/>.</summary>
        public void Resume() => Native.Check(Native.lpms_sensor_resume(handle));

        /// <summary>Asks the sensor for its own flags, which may pause the stream briefly.</summary>
        public Status GetStatus()
        {
            uint status;
            Native.Check(Native.lpms_sensor_status(handle, &status));
            return (Status)status;
        }

        /// <summary>
        /// Takes every sample off the queue and hands it to a callback, on a thread of its own, in
        /// place of any earlier one. If it throws, it is removed, later samples stay queued, and
        /// <see cref="CallbackError"/> says why. From here on only <see cref="Dispose"/> closes the
        /// sensor; the garbage collector does not.
        /// </summary>
        public void SetCallback(Action<Sample> callback)
        {
            Native.Require(callback != null, "`callback` must not be null; use ClearCallback");
            hook.Set(callback);
        }

        /// <summary>Removes the callback, and waits for a running call unless done from it.</summary>
        public void ClearCallback() => hook.Clear();

        /// <summary>
        /// Releases the port, wakes calls that are blocked on other threads, and waits for the
        /// sensor's threads to end. A second call does nothing.
        /// </summary>
        public void Dispose()
        {
            handle.CloseNow();
            hook.Forget();
        }

        /// <summary>Such as "Sensor COM3: Streaming".</summary>
        public override string ToString()
        {
            try
            {
                return $"Sensor {Info.Address}: {State}";
            }
            catch (LpmsException)
            {
                return "Sensor: Closed";
            }
        }

        private int Read(Sample* first, int count, TimeSpan? timeout)
        {
            uint taken;
            Native.Check(Native.lpms_sensor_read(handle, first, (uint)count, Native.Milliseconds(timeout), &taken));
            return (int)taken;
        }

        internal static int OpenTimeout(TimeSpan? timeout) =>
            Native.Milliseconds(timeout, Native.LPMS_DEFAULT_OPEN_TIMEOUT_MS);
    }
}
