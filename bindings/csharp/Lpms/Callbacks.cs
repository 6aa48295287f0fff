using System;
using System.Collections.Concurrent;

// IL2CPP can call back only into static methods that carry MonoPInvokeCallback. Their delegates sit
// in static fields, out of the collector's reach. Unity keeps the native library loaded across a
// domain reload, so sensors are closed and the log hook is removed before this code is unloaded.
namespace Lpms
{
    /// <summary>IL2CPP knows this attribute by its name, so no reference to Unity is needed.</summary>
    [AttributeUsage(AttributeTargets.Method)]
    internal sealed class MonoPInvokeCallbackAttribute : Attribute
    {
        public MonoPInvokeCallbackAttribute(Type delegateType) { }
    }

    /// <summary>One sensor's callback.</summary>
    internal sealed unsafe class SampleHook
    {
        private static readonly lpms_sample_callback Entry = Receive;

        // Keyed by the sensor's handle, which is never reused. A GCHandle could be freed under a
        // call that is still running, when a callback closes its own sensor.
        private static readonly ConcurrentDictionary<long, SampleHook> Hooks =
            new ConcurrentDictionary<long, SampleHook>();

        private readonly SensorHandle sensor;
        private volatile Action<Sample> callback;
        private volatile Exception error;

        internal SampleHook(SensorHandle sensor)
        {
            this.sensor = sensor;
        }

        internal Exception Error => error;

        private long Key => sensor.DangerousGetHandle().ToInt64();

        internal void Set(Action<Sample> next)
        {
            Clear();
            callback = next;
            error = null;
            Hooks[Key] = this;
            int result = Native.lpms_sensor_set_callback(sensor, Entry, (void*)Key);
            if (result == (int)ErrorCode.Closed)
            {
                Forget();
            }
            Native.Check(result);
        }

        internal void Clear() => Native.Check(Native.lpms_sensor_set_callback(sensor, null, null));

        /// <summary>Lets a closed sensor and its callback be collected.</summary>
        internal void Forget() => Hooks.TryRemove(Key, out SampleHook forgotten);

        [MonoPInvokeCallback(typeof(lpms_sample_callback))]
        private static void Receive(Sample* sample, void* key)
        {
            if (!Hooks.TryGetValue((long)key, out SampleHook hook))
            {
                return;
            }
            try
            {
                hook.callback(*sample);
            }
            catch (Exception thrown)
            {
                // Unchecked: it fails only on a closed sensor, which calls back no more either.
                Native.lpms_sensor_set_callback(hook.sensor, null, null);
                hook.error = thrown;
            }
        }
    }

    /// <summary>The callback of the whole library's log.</summary>
    internal static unsafe class LogHook
    {
        private static readonly lpms_log_callback Entry = Receive;
        private static volatile Action<LogLevel, string> callback;

        static LogHook()
        {
            AppDomain.CurrentDomain.DomainUnload += (sender, unloading) => Set(LogLevel.Error, null);
        }

        internal static void Set(LogLevel level, Action<LogLevel, string> next)
        {
            Native.Check(Native.lpms_set_log_callback((int)level, next == null ? null : Entry, null));
            callback = next;
        }

        [MonoPInvokeCallback(typeof(lpms_log_callback))]
        private static void Receive(int level, byte* message, void* user)
        {
            try
            {
                callback?.Invoke((LogLevel)level, Utf8.Decode(message));
            }
            catch (Exception)
            {
                // It must not unwind into native code, and a failing log has nowhere to report.
            }
        }
    }
}
