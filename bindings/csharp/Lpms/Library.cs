using System;
using System.Collections.Generic;

namespace Lpms
{
    /// <summary>What needs no open sensor. Failures are <see cref="LpmsException"/>s.</summary>
    public static unsafe partial class Library
    {
        /// <summary>The native library's version, such as "0.1.0".</summary>
        public static string Version => Utf8.Decode(Native.lpms_version());

        /// <summary>The present on the clock of a sample's <c>host_time</c> and <c>arrival_time</c>, in Unix seconds.</summary>
        public static double Now => Native.lpms_now();

        /// <summary>How many doubles hold a whole sample. Later releases may add some at the end.</summary>
        public static int RowWidth => (int)Native.lpms_row_width();

        /// <summary>The members of a sample, with their units and places in a row.</summary>
        public static IReadOnlyList<Column> Columns => Collect(Native.lpms_column_count(), index =>
        {
            lpms_column column;
            Native.Check(Native.lpms_column_get(index, &column));
            return new Column(&column);
        });

        /// <summary>The models that a "sim:" address can name, the oldest generation first.</summary>
        public static IReadOnlyList<SimModel> SimModels => Collect(Native.lpms_sim_model_count(), index =>
        {
            lpms_sim_model model;
            Native.Check(Native.lpms_sim_model_get(index, &model));
            return new SimModel(&model);
        });

        /// <summary>
        /// Lists the serial ports, known Bluetooth devices and CAN interfaces, the likeliest first. Only
        /// with <paramref name="probe"/> are any opened: those that may lead to an LPMS are then
        /// identified, harmlessly and within 10 s.
        /// </summary>
        public static IReadOnlyList<Port> ListPorts(bool probe = false)
        {
            Native.Check(Native.lpms_list(probe ? 1 : 0, out PortListHandle list));
            return Take(list);
        }

        /// <summary>Says what is attached, what stands in its way, and the remedy. Nothing is sent to any device.</summary>
        public static string Doctor()
        {
            Native.Check(Native.lpms_doctor(out TextHandle text));
            return Take(text);
        }

        /// <summary>Searches for sensors in Bluetooth range or on a CAN bus.</summary>
        /// <param name="place">"bt:", or a CAN adapter such as "can:can0" or "pcan:usb1?bitrate=500".</param>
        /// <param name="probe">
        /// Call and identify the sensors, which SILENCES THEIR CAN BROADCASTS until they reboot.
        /// Without it, a CAN bus is only listened to.
        /// </param>
        /// <param name="timeout">How long to listen, before any probe; by default 6 s.</param>
        public static IReadOnlyList<Port> Scan(string place, bool probe = false, TimeSpan? timeout = null)
        {
            int limit = Native.Milliseconds(timeout, byDefault: 6000);
            Native.Check(Native.lpms_scan(Utf8.Encode(place, nameof(place)), probe ? 1 : 0, limit, out PortListHandle list));
            return Take(list);
        }

        /// <summary>Gives the text of a DBC file, which describes a CAN broadcast to other tools.</summary>
        /// <param name="options">
        /// Those of an address that listens, such as "mode=sequential&amp;generation=2" or "backup=FILE".
        /// </param>
        public static string Dbc(string options)
        {
            Native.Check(Native.lpms_dbc(Utf8.Encode(options, nameof(options)), out TextHandle text));
            return Take(text);
        }

        /// <summary>Describes every setting of any sensor, with all that some sensor allows.</summary>
        public static IReadOnlyList<Setting> ListSettings()
        {
            Native.Check(Native.lpms_settings(out SettingListHandle list));
            using (list)
            {
                return Copy(list);
            }
        }

        /// <summary>Reads a whole recording, in file order.</summary>
        public static Sample[] Load(string path)
        {
            Native.Check(Native.lpms_load(Utf8.Encode(path, nameof(path)), out SampleArrayHandle array));
            using (array)
            {
                return Copy(array);
            }
        }

        /// <summary>
        /// Writes a recording again in the format that the name of <paramref name="target"/> asks for,
        /// in constant memory, and returns the number of samples.
        /// </summary>
        public static long Convert(string source, string target, bool overwrite = false)
        {
            double count;
            Native.Check(Native.lpms_convert(
                Utf8.Encode(source, nameof(source)), Utf8.Encode(target, nameof(target)), overwrite ? 1 : 0, &count));
            return (long)count;
        }

        /// <summary>Measures the rate, jitter, gaps and drift of each sensor, by ascending bus id.</summary>
        /// <param name="source">The path of a recording, or an address to open.</param>
        /// <param name="duration">How long to listen to an address; by default 10 s.</param>
        public static IReadOnlyList<Timing> MeasureTiming(string source, TimeSpan? duration = null)
        {
            int listen = Native.Milliseconds(duration, byDefault: 10000);
            Native.Require(listen != Native.LPMS_WAIT_FOREVER, "`duration` must be less than 24 days");
            Native.Check(Native.lpms_measure_timing(Utf8.Encode(source, nameof(source)), listen, out TimingListHandle list));
            using (list)
            {
                uint count;
                Native.Check(Native.lpms_timing_list_count(list, &count));
                return Collect(count, index => Timing.From(list, index));
            }
        }

        /// <summary>Decodes bytes that were captured from a sensor.</summary>
        /// <param name="data">The capture: LPBUS, ASCII output or a candump log.</param>
        /// <param name="generation">The sensor's protocol generation: 1, 2 or 3. It may be 0 for ASCII.</param>
        /// <param name="outputs">
        /// The selection in the sensor's own bits: <see cref="Info.Outputs"/>. It may be 0 for a CAN
        /// broadcast, and for the ASCII of generation 2.
        /// </param>
        /// <param name="options">What the bytes do not show, such as "bits=16&amp;rate=400" or "mode=canopen".</param>
        public static Sample[] Decode(byte[] data, uint generation = 0, uint outputs = 0, string options = "") =>
            Decode(data, generation, outputs, out long badFrames, options);

        /// <summary>Decodes a capture, and counts the frames that were damaged or did not fit.</summary>
        public static Sample[] Decode(
            byte[] data, uint generation, uint outputs, out long badFrames, string options = "")
        {
            Native.Require(data != null, "`data` must not be null");
            byte[] query = Utf8.Encode(options, nameof(options));
            SampleArrayHandle array;
            fixed (byte* bytes = data)
            {
                Native.Check(Native.lpms_decode(bytes, (uint)data.Length, generation, outputs, query, out array));
            }
            using (array)
            {
                uint count;
                Native.Check(Native.lpms_sample_array_bad_frames(array, &count));
                badFrames = count;
                return Copy(array);
            }
        }

        /// <summary>
        /// Sends the log, up to and including <paramref name="level"/>, to a callback in place of any
        /// earlier one. Null removes it. It runs on the thread that logs: it must be quick, and must
        /// not open, list or use a sensor. What it throws is dropped.
        /// </summary>
        public static void SetLogCallback(LogLevel level, Action<LogLevel, string> callback) =>
            LogHook.Set(level, callback);

        internal static Setting[] Copy(SettingListHandle list)
        {
            uint count;
            Native.Check(Native.lpms_setting_list_count(list, &count));
            return Collect(count, index =>
            {
                lpms_setting setting;
                Native.Check(Native.lpms_setting_list_get(list, index, &setting));
                return new Setting(&setting);
            });
        }

        internal static string Take(TextHandle text)
        {
            using (text)
            {
                uint size;
                Native.Check(Native.lpms_text_size(text, &size));
                fixed (byte* buffer = new byte[size])
                {
                    Native.Check(Native.lpms_text_copy(text, buffer, size));
                    return Utf8.Decode(buffer);
                }
            }
        }

        private static Port[] Take(PortListHandle list)
        {
            using (list)
            {
                uint count;
                Native.Check(Native.lpms_port_list_count(list, &count));
                return Collect(count, index => Port.From(list, index));
            }
        }

        private static Sample[] Copy(SampleArrayHandle array)
        {
            uint count;
            Native.Check(Native.lpms_sample_array_count(array, &count));
            var samples = new Sample[count];
            fixed (Sample* first = samples)
            {
                Native.Check(Native.lpms_sample_array_copy(array, 0, first, count, &count));
            }
            return samples;
        }

        internal static T[] Collect<T>(uint count, Func<uint, T> item)
        {
            var items = new T[count];
            for (uint index = 0; index < count; index++)
            {
                items[index] = item(index);
            }
            return items;
        }
    }
}
