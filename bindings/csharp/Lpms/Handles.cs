using System;
using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace Lpms
{
    internal abstract class LibraryHandle : SafeHandle
    {
        protected LibraryHandle() : base(IntPtr.Zero, ownsHandle: true) { }

        public override bool IsInvalid => handle == IntPtr.Zero;

        /// <summary>
        /// Ends the handle at once. Disposing a SafeHandle would put that off until every call has
        /// returned, which a blocked read never does. The library never reuses a handle, so later
        /// calls may still pass this one, and fail with the library's own error.
        /// </summary>
        internal void CloseNow()
        {
            ReleaseHandle();
            GC.SuppressFinalize(this);
        }
    }

    internal sealed class SensorHandle : LibraryHandle
    {
        // Bare numbers, so that a forgotten sensor can still be collected.
        private static readonly ConcurrentDictionary<IntPtr, bool> Open = new ConcurrentDictionary<IntPtr, bool>();

        // Finalizers come too late: by then Mono blocks the exit of any thread that has called
        // managed code, and closing waits for that exit.
        static SensorHandle()
        {
            EventHandler closeAll = (sender, ending) =>
            {
                foreach (IntPtr sensor in Open.Keys)
                {
                    Release(sensor);
                }
            };
            AppDomain.CurrentDomain.DomainUnload += closeAll;
            // .NET needs no help at exit, where this would wait for a callback that itself exits.
            if (Type.GetType("Mono.Runtime") != null)
            {
                AppDomain.CurrentDomain.ProcessExit += closeAll;
            }
        }

        internal void CloseWithDomain() => Open[handle] = true;

        protected override bool ReleaseHandle() => Release(handle);

        private static bool Release(IntPtr sensor)
        {
            Open.TryRemove(sensor, out bool wasOpen);
            return Native.lpms_sensor_close(sensor) == Native.LPMS_OK;
        }
    }
}
