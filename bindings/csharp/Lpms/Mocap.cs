using System;
using System.Collections.Generic;

namespace Lpms
{
    /// <summary>
    /// The poses of a body, from a recording or from live sensors. Each sensor's name is its segment, such
    /// as left_thigh. Options are text such as "height=1.8&amp;left_shank=3".
    /// </summary>
    public sealed unsafe class Mocap : IDisposable
    {
        private static readonly Lazy<string[]> Titles = new Lazy<string[]>(() =>
        {
            Native.Check(Native.lpms_mocap_columns(out TextHandle text));
            return Library.Take(text).Split('\n');
        });

        private readonly MocapHandle handle;
        // So that the collector does not close it.
        private readonly SensorGroup group;

        /// <summary>Captures a recording in which the person stands still for 2 s, and then takes a few steps.</summary>
        public Mocap(string path, string options = "") =>
            Native.Check(Native.lpms_mocap_load(Utf8.Encode(path, nameof(path)), Utf8.Encode(options, nameof(options)), out handle));

        /// <summary>Captures live. Follow the instruction in <see cref="Report"/> until poses come.</summary>
        public Mocap(SensorGroup group, string options = "")
        {
            Native.Require(group != null, "`group` must not be null");
            this.group = group;
            Native.Check(Native.lpms_mocap_start(this.group.Handle, Utf8.Encode(options, nameof(options)), out handle));
        }

        /// <summary>The title of each number of a pose, such as left_knee_flexion in rad.</summary>
        public static IReadOnlyList<string> Columns => Titles.Value;

        /// <summary>The stage, the instruction, the calibration's verdict and the strides, as JSON.</summary>
        public string Report
        {
            get
            {
                Native.Check(Native.lpms_mocap_report(handle, out TextHandle json));
                return Library.Take(json);
            }
        }

        /// <summary>The place in a pose of the column with this title.</summary>
        public static int Column(string title)
        {
            int place = Array.IndexOf(Titles.Value, title);
            Native.Require(place >= 0, $"a pose has no column `{title}`");
            return place;
        }

        /// <summary>
        /// Waits for up to <paramref name="count"/> poses, and gives them as [pose, column]. Once a recording's
        /// have all been read, this throws EndOfData.
        /// </summary>
        public double[,] Read(int count, TimeSpan? timeout = null)
        {
            Native.Require(count >= 0, "`count` must not be negative");
            var room = new double[count, Columns.Count];
            uint taken;
            fixed (double* rows = room)
            {
                Native.Check(Native.lpms_mocap_read(handle, rows, (uint)Columns.Count, (uint)count, Native.Milliseconds(timeout), &taken));
            }
            var poses = new double[taken, Columns.Count];
            Array.Copy(room, poses, poses.Length);
            return poses;
        }

        /// <summary>Writes ".bvh", ".sto" or ".csv": a whole recording, or live poses until it is disposed.</summary>
        public void Save(string path, bool overwrite = false) =>
            Native.Check(Native.lpms_mocap_save(handle, Utf8.Encode(path, nameof(path)), overwrite ? 1 : 0));

        /// <summary>Sends each live pose to "lsl:", "lsl:NAME" or "osc:HOST:PORT", until it is disposed.</summary>
        public void Publish(string url) => Native.Check(Native.lpms_mocap_publish(handle, Utf8.Encode(url, nameof(url))));

        /// <summary>Completes the files, and throws if one could not be written. A second call does nothing.</summary>
        public void Dispose()
        {
            GC.SuppressFinalize(handle);
            int result = Native.lpms_mocap_close(handle.DangerousGetHandle());
            if (result != (int)ErrorCode.Closed)
            {
                Native.Check(result);
            }
        }
    }
}
