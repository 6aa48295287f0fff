using System;
using System.Collections.Concurrent;

namespace Lpms
{
    /// <summary>
    /// Samples on their way to other programs, until it is disposed or its domain ends. No listener can
    /// hold up a sensor or another listener. Any member may be used from any thread.
    /// </summary>
    public sealed unsafe class Publisher : IDisposable
    {
        // Each with its sensor or group, so that the collector never cuts a stream short.
        private static readonly ConcurrentDictionary<Publisher, object> Running =
            new ConcurrentDictionary<Publisher, object>();

        private readonly PublisherHandle handle;

        internal Publisher(PublisherHandle handle, object source)
        {
            this.handle = handle;
            Running[this] = source;
        }

        /// <summary>The counts of all its sensors.</summary>
        public Published Status
        {
            get
            {
                lpms_published published;
                Native.Check(Native.lpms_publisher_status(handle, &published));
                return new Published(&published);
            }
        }

        /// <summary>Sends one line of text as a marker, now. Only LSL and OSC have a place for it.</summary>
        public void Mark(string text) => Native.Check(Native.lpms_publisher_mark(handle, Utf8.Encode(text, nameof(text))));

        /// <summary>Withdraws the streams. The sensors stream on, and a second call does nothing.</summary>
        public void Dispose()
        {
            if (Running.TryRemove(this, out object source))
            {
                handle.CloseNow();
            }
        }
    }
}
