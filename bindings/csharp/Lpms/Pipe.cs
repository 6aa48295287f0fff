using System;

namespace Lpms
{
    /// <summary>
    /// A link for a program that already owns the way to a sensor. Open its <see cref="Address"/> like any
    /// other, while another thread feeds it and takes from it.
    /// </summary>
    public sealed unsafe class Pipe : IDisposable
    {
        private readonly PipeHandle handle;

        /// <summary>Makes one.</summary>
        public Pipe() => Native.Check(Native.lpms_pipe_new(out handle));

        /// <summary>Such as "pipe:1".</summary>
        public string Address
        {
            get
            {
                Native.Check(Native.lpms_pipe_address(handle, out TextHandle text));
                return Library.Take(text);
            }
        }

        /// <summary>Passes on the first <paramref name="count"/> bytes, from the sensor. Never waits.</summary>
        public void Feed(byte[] bytes, int count)
        {
            Native.Require(bytes != null && count >= 0 && count <= bytes.Length, "`count` must lie within `bytes`");
            fixed (byte* start = bytes)
            {
                Native.Check(Native.lpms_pipe_feed(handle, start, (uint)count));
            }
        }

        /// <summary>Waits for bytes that are to be sent to the sensor, and gives their number: 0 if the time is up.</summary>
        public int Take(byte[] bytes, TimeSpan? timeout = null)
        {
            Native.Require(bytes != null, "`bytes` must not be null");
            uint count;
            fixed (byte* room = bytes)
            {
                Native.Check(Native.lpms_pipe_take(handle, room, (uint)bytes.Length, Native.Milliseconds(timeout), &count));
            }
            return (int)count;
        }

        /// <summary>Says that your own link has broken. The sensor reconnects once bytes flow again.</summary>
        public void Interrupt() => Native.Check(Native.lpms_pipe_interrupt(handle));

        /// <summary>Ends the pipe, and a waiting <see cref="Take"/>. Dispose of the sensor first.</summary>
        public void Dispose() => handle.CloseNow();
    }
}
