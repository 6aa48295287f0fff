using System;
using System.Collections.Concurrent;

namespace Lpms
{
    /// <summary>
    /// A recording under way, which gets every sample whether or not the sensor is read. It runs until
    /// it is stopped or disposed, or the program or its domain ends. Any member may be used from any thread.
    /// </summary>
    public sealed unsafe class Recorder : IDisposable
    {
        // Each with its sensor or group, so that the collector never cuts a recording short.
        private static readonly ConcurrentDictionary<Recorder, object> Running =
            new ConcurrentDictionary<Recorder, object>();

        private readonly RecorderHandle handle;
        private Recorded final;

        static Recorder()
        {
            EventHandler stopAll = (sender, ending) =>
            {
                foreach (Recorder recorder in Running.Keys)
                {
                    recorder.handle.CloseNow();
                }
            };
            AppDomain.CurrentDomain.DomainUnload += stopAll;
            AppDomain.CurrentDomain.ProcessExit += stopAll;
        }

        internal Recorder(RecorderHandle handle, object source)
        {
            this.handle = handle;
            Running[this] = source;
        }

        /// <summary>
        /// What is in the file so far, or in the end. Throws if writing has failed, as on a full disk;
        /// the sensors stream on, and what was written still loads.
        /// </summary>
        public Recorded Status
        {
            get
            {
                lock (handle)
                {
                    if (final != null)
                    {
                        return final;
                    }
                    lpms_recorded recorded;
                    Native.Check(Native.lpms_recorder_status(handle, &recorded));
                    return new Recorded(&recorded);
                }
            }
        }

        /// <summary>Stamps one line of text on the timeline, now. The vendor's CSV has no place for it.</summary>
        public void Mark(string text) => Native.Check(Native.lpms_recorder_mark(handle, Utf8.Encode(text, nameof(text))));

        /// <summary>
        /// Writes what is left, closes the file and gives the last status. The recorder's thread ends
        /// even if this throws because writing failed.
        /// </summary>
        public Recorded Stop()
        {
            Dispose();
            return Status;
        }

        /// <summary>
        /// Stops it. As with a file stream, this throws if writing has failed. A second call does nothing.
        /// </summary>
        public void Dispose()
        {
            lock (handle)
            {
                if (Running.TryRemove(this, out object source))
                {
                    GC.SuppressFinalize(handle);
                    lpms_recorded recorded;
                    int result = Native.lpms_recorder_stop(handle.DangerousGetHandle(), &recorded);
                    // The end of the program may have stopped it first.
                    if (result != (int)ErrorCode.Closed)
                    {
                        Native.Check(result);
                        final = new Recorded(&recorded);
                    }
                }
            }
        }
    }
}
