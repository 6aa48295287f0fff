namespace Lpms
{
    public static unsafe partial class Library
    {
        /// <summary>Gives a recording's sensors, settings, duration, losses, events, markers and metadata, as JSON.</summary>
        public static string Describe(string path)
        {
            Native.Check(Native.lpms_describe(Utf8.Encode(path, nameof(path)), out TextHandle json));
            return Take(json);
        }

        /// <summary>Says whether a recording, or each in a folder, can be trusted, as JSON.</summary>
        /// <param name="path">A file or a folder; several go on lines of their own.</param>
        /// <param name="report">An HTML page to write too, with plots.</param>
        public static string Check(string path, string report = "")
        {
            Native.Check(Native.lpms_check(Utf8.Encode(path, nameof(path)), Utf8.Encode(report, nameof(report)), out TextHandle json));
            return Take(json);
        }

        /// <summary>Gives the noise figures of each sensor of a recording at rest, as JSON.</summary>
        public static string MeasureNoise(string path)
        {
            Native.Check(Native.lpms_measure_noise(Utf8.Encode(path, nameof(path)), out TextHandle json));
            return Take(json);
        }

        /// <summary>
        /// Does for loaded samples what a group's Read does live, with a filter against aliasing. The result
        /// is [moment, sensor], at <paramref name="rate"/> Hz. In a gap, a sensor's fields are None.
        /// </summary>
        public static Sample[,] Resample(Sample[] samples, double rate) => ResampleAt(samples, rate, new double[0]);

        /// <summary>The same at given times, on the clock of <c>host_time</c>, or of <c>time</c> if there is no other.</summary>
        public static Sample[,] Resample(Sample[] samples, double[] times) => ResampleAt(samples, 0, times);

        /// <summary>
        /// Writes samples as Convert would, and returns their number. With a path such as
        /// "cut.mcap?like=trial.mcap", the names, frames, markers and metadata come from that recording.
        /// </summary>
        public static long Save(Sample[] samples, string path, bool overwrite = false)
        {
            using (SampleArrayHandle array = ArrayOf(samples))
            {
                double count;
                Native.Check(Native.lpms_save(array, Utf8.Encode(path, nameof(path)), overwrite ? 1 : 0, &count));
                return (long)count;
            }
        }

        private static SampleArrayHandle ArrayOf(Sample[] samples)
        {
            Native.Require(samples != null, "`samples` must not be null");
            fixed (Sample* first = samples)
            {
                Native.Check(Native.lpms_sample_array_new(first, (uint)samples.Length, out SampleArrayHandle array));
                return array;
            }
        }

        private static Sample[,] ResampleAt(Sample[] samples, double rate, double[] times)
        {
            Native.Require(times != null, "`times` must not be null");
            uint sensors, count;
            SampleArrayHandle resampled;
            using (SampleArrayHandle array = ArrayOf(samples))
            fixed (double* first = times)
            {
                Native.Check(Native.lpms_resample(array, rate, first, (uint)times.Length, &sensors, out resampled));
            }
            using (resampled)
            {
                Native.Check(Native.lpms_sample_array_count(resampled, &count));
                var moments = new Sample[sensors == 0 ? 0 : count / sensors, sensors];
                fixed (Sample* first = moments)
                {
                    Native.Check(Native.lpms_sample_array_copy(resampled, 0, first, count, &count));
                }
                return moments;
            }
        }
    }
}
