using System;
using System.Collections.Generic;
using System.Linq;

namespace Lpms
{
    /// <summary>
    /// Sensors that are waited on, timed, read and recorded together. They are told apart by their
    /// place, and one that fails never stalls the rest. Any member may be used from any thread.
    /// </summary>
    public sealed unsafe partial class SensorGroup : IDisposable
    {
        private readonly GroupHandle handle;
        private readonly bool leaveOpen;

        /// <summary>Groups 1 to 1024 sensors that are already open or opening.</summary>
        /// <param name="sensors">The sensors, each at most once.</param>
        /// <param name="leaveOpen">Whether they stay open after <see cref="Dispose"/>.</param>
        public SensorGroup(IEnumerable<Sensor> sensors, bool leaveOpen = false)
        {
            Sensor[] members = sensors?.ToArray();
            Native.Require(members != null && !members.Contains(null), "`sensors` must not be or hold null");
            IntPtr[] handles = Array.ConvertAll(members, sensor => sensor.RawHandle);
            Native.Check(Native.lpms_group_new(handles, (uint)handles.Length, out handle));
            Sensors = Array.AsReadOnly(members);
            this.leaveOpen = leaveOpen;
        }

        private SensorGroup(GroupHandle handle)
        {
            this.handle = handle;
            uint count;
            Native.Check(Native.lpms_group_count(handle, &count));
            Sensors = Array.AsReadOnly(Library.Collect(count, index =>
            {
                Native.Check(Native.lpms_group_sensor(handle, index, out SensorHandle sensor));
                return new Sensor(sensor);
            }));
        }

        /// <summary>The sensors, in the order given. Disposing one leaves a gap in its place.</summary>
        public IReadOnlyList<Sensor> Sensors { get; }

        /// <summary>The sensor that the address option <c>name</c> calls so.</summary>
        public Sensor this[string name] => Sensors[PlaceOf(name)];

        /// <summary>The place of that sensor, from 0.</summary>
        public int PlaceOf(string name)
        {
            uint place;
            Check(Native.lpms_group_place_of(handle, Utf8.Encode(name, nameof(name)), &place));
            return (int)place;
        }

        /// <summary>Opens 1 to 1024 sensors at once, and returns when all stream. If one fails, all are closed.</summary>
        /// <param name="addresses">Each as <see cref="Sensor.Open"/> takes it.</param>
        /// <param name="timeout">By default 10 s, which covers the search of every baud rate.</param>
        public static SensorGroup Open(IEnumerable<string> addresses, TimeSpan? timeout = null)
        {
            Native.Check(Native.lpms_group_open(Lines(addresses), Sensor.OpenTimeout(timeout), out GroupHandle opened));
            return new SensorGroup(opened);
        }

        /// <summary>Like <see cref="Open"/>, but returns at once, and goes on with whichever sensors connect.</summary>
        public static SensorGroup Start(IEnumerable<string> addresses, TimeSpan? timeout = null)
        {
            Native.Check(Native.lpms_group_start(Lines(addresses), Sensor.OpenTimeout(timeout), out GroupHandle started));
            return new SensorGroup(started);
        }

        /// <summary>
        /// True once all have streamed, false if some are still connecting when the time is up. Throws,
        /// once none is connecting any more, the reasons of those that did not; the others work on.
        /// </summary>
        public bool WaitConnected(TimeSpan? timeout = null)
        {
            int connected;
            Check(Native.lpms_group_wait_connected(handle, Native.Milliseconds(timeout), &connected));
            return connected != 0;
        }

        /// <summary>
        /// Waits until any sensor has a sample to read, and gives its place, or -1 if the time ran
        /// out. Takes nothing. Throws once all have ended and been read.
        /// </summary>
        public int WaitAny(TimeSpan? timeout = null)
        {
            int index;
            Check(Native.lpms_group_wait(handle, Native.Milliseconds(timeout), &index));
            return index;
        }

        /// <summary>
        /// Reads moments of one timeline until the array is full or the time is up, and returns how
        /// many. This takes the samples off the sensors' own queues. Nothing is interpolated across a
        /// lost sample: there, and where a sensor is more than 0.3 s late, its fields are None.
        /// </summary>
        /// <param name="rate">Moments per second.</param>
        /// <param name="moments">Receives the samples as [moment, sensor].</param>
        /// <param name="timeout">Zero takes what is there, and null waits for ever.</param>
        public int Read(double rate, Sample[,] moments, TimeSpan? timeout = null) => ReadAt(rate, moments, 0, timeout);

        private int ReadAt(double rate, Sample[,] moments, int firstRow, TimeSpan? timeout)
        {
            uint offset = (uint)(firstRow * Sensors.Count), capacity = Capacity(moments) - offset, taken;
            fixed (Sample* first = moments)
            {
                Check(Native.lpms_group_read(handle, rate, first + offset, capacity, Native.Milliseconds(timeout), &taken));
            }
            return (int)taken / Sensors.Count;
        }

        /// <summary>
        /// Like <see cref="Read"/>, as [moment, sensor, number] in the order of
        /// <see cref="Library.Columns"/>. A narrow row leaves out the last numbers; a wide one ends in NaN.
        /// </summary>
        public int ReadRows(double rate, double[,,] moments, TimeSpan? timeout = null)
        {
            uint capacity = Capacity(moments), width = (uint)moments.GetLength(2), taken;
            int wait = Native.Milliseconds(timeout);
            fixed (double* first = moments)
            {
                Check(Native.lpms_group_read_rows(handle, rate, first, capacity, width, wait, &taken));
            }
            return (int)taken / Sensors.Count;
        }

        /// <summary>Flushes every sensor, so that <see cref="Read"/> goes on from now.</summary>
        public void Flush() => Check(Native.lpms_group_flush(handle));

        /// <summary>
        /// Like <see cref="Sensor.Subscribe"/>, for all sensors in one queue. Their samples come as they
        /// arrive, unaligned, and <see cref="Sample.source"/> is each one's place in the group.
        /// </summary>
        public Subscription Subscribe()
        {
            Check(Native.lpms_group_subscribe(handle, out SubscriptionHandle subscription));
            return new Subscription(subscription, this);
        }

        /// <summary>
        /// Sets all clocks to zero, within some milliseconds of each other. Throws the reasons of those
        /// that could not; the others are reset all the same.
        /// </summary>
        public void ResetTime() => Check(Native.lpms_group_reset_time(handle));

        /// <summary>
        /// Like <see cref="ResetTime"/>, but takes 3 s, in which generation 2 runs its own procedure for
        /// a common origin. <see cref="Sample.host_time"/> needs neither.
        /// </summary>
        public void SyncTime() => Check(Native.lpms_group_sync_time(handle));

        /// <summary>
        /// Like <see cref="Sensor.Record"/>, for all sensors in one file. Where two share a bus id, the
        /// later one is recorded under the next that is free.
        /// </summary>
        public Recorder Record(string path, bool overwrite = false)
        {
            byte[] text = Utf8.Encode(path, nameof(path));
            Check(Native.lpms_group_record(handle, text, overwrite ? 1 : 0, out RecorderHandle recorder));
            return new Recorder(recorder, this);
        }

        internal GroupHandle Handle => handle;

        /// <summary>Like <see cref="Sensor.Publish"/>, for all sensors, or for the one that "?sensor=NAME" picks.</summary>
        public Publisher Publish(string url)
        {
            Check(Native.lpms_group_publish(handle, Utf8.Encode(url, nameof(url)), out PublisherHandle publisher));
            return new Publisher(publisher, this);
        }

        /// <summary>
        /// Ends the group and, unless told to leave them open, disposes its sensors side by side, which
        /// wakes calls that are blocked on other threads. A second call does nothing.
        /// </summary>
        public void Dispose()
        {
            if (!leaveOpen)
            {
                // Unchecked: it fails only if the group has ended already.
                Native.lpms_group_close(handle.DangerousGetHandle());
                foreach (Sensor sensor in Sensors)
                {
                    sensor.Dispose();
                }
            }
            handle.CloseNow();
        }

        private static byte[] Lines(IEnumerable<string> addresses)
        {
            string[] lines = addresses?.ToArray();
            Native.Require(
                lines != null && lines.All(line => line != null && line.IndexOf('\n') < 0),
                "`addresses` must not be or hold null, nor hold a line break");
            return Utf8.Encode(string.Concat(lines.Select(line => line + "\n")), nameof(addresses));
        }

        private uint Capacity(Array moments)
        {
            Native.Require(
                moments?.GetLength(1) == Sensors.Count,
                "`moments` must be an array whose second dimension is the number of sensors");
            return (uint)moments.GetLength(0) * (uint)Sensors.Count;
        }

        // The collector must not close the sensors under a call that waits for them.
        private void Check(int result)
        {
            Native.Check(result);
            GC.KeepAlive(this);
        }
    }
}
