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

    // A group has no thread, and each of its sensors has a handle of its own that closes it.
    internal sealed class GroupHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_group_free(handle) == Native.LPMS_OK;
    }

    internal sealed unsafe class RecorderHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_recorder_stop(handle, null) == Native.LPMS_OK;
    }

    internal sealed class SubscriptionHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_subscription_close(handle) == Native.LPMS_OK;
    }

    internal sealed class TimingListHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_timing_list_free(handle) == Native.LPMS_OK;
    }

    internal sealed class PortListHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_port_list_free(handle) == Native.LPMS_OK;
    }

    internal sealed class TextHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_text_free(handle) == Native.LPMS_OK;
    }

    internal sealed class OperationHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_operation_free(handle) == Native.LPMS_OK;
    }

    internal sealed class FilterHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_filter_free(handle) == Native.LPMS_OK;
    }

    internal sealed class CalibrationHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_calibration_free(handle) == Native.LPMS_OK;
    }

    internal sealed class SettingListHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_setting_list_free(handle) == Native.LPMS_OK;
    }

    internal sealed class ValueListHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_value_list_free(handle) == Native.LPMS_OK;
    }

    internal sealed class SampleArrayHandle : LibraryHandle
    {
        protected override bool ReleaseHandle() => Native.lpms_sample_array_free(handle) == Native.LPMS_OK;
    }
}
