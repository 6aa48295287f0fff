namespace Lpms
{
    public static unsafe partial class Library
    {
        /// <summary>
        /// Runs a <see cref="Filter"/> over samples taken evenly at <paramref name="rate"/> Hz.
        /// <paramref name="mag"/> may be null. With <paramref name="offline"/>, each estimate also uses
        /// the samples after it, which makes it better.
        /// </summary>
        public static Estimate[] Fuse(
            Vec3d[] gyr, Vec3d[] acc, Vec3d[] mag, double rate, FilterOptions options = null, bool offline = false) =>
            RunFilter(gyr, acc, mag, null, rate, options, offline);

        /// <summary>The same for samples taken at each <paramref name="time"/>, in s.</summary>
        public static Estimate[] Fuse(
            Vec3d[] gyr, Vec3d[] acc, Vec3d[] mag, double[] time, FilterOptions options = null, bool offline = false)
        {
            Native.Require(time != null && time.Length == gyr?.Length, "`time` and `gyr` must be arrays of one length");
            // An empty array is passed as NULL, so the rate must still be a valid one.
            return RunFilter(gyr, acc, mag, time, 1, options, offline);
        }

        /// <summary>
        /// Like <see cref="Convert"/>, but replaces <c>quat</c>, <c>euler</c> and <c>lin_acc</c> with a filter's.
        /// </summary>
        public static long FuseFile(
            string source, string target, FilterOptions options = null, bool offline = false, bool overwrite = false)
        {
            byte[] from = Utf8.Encode(source, nameof(source)), to = Utf8.Encode(target, nameof(target));
            double count;
            Native.Check(Native.lpms_fuse_file(
                from, to, FilterOptions.Encode(options), offline ? 1 : 0, overwrite ? 1 : 0, &count));
            return (long)count;
        }

        /// <summary>One sentence on the likely cause of an estimate's warning; empty if it has none.</summary>
        public static string FusionWarning(in Estimate estimate) =>
            Utf8.Decode(Native.lpms_fusion_warning((int)estimate.warning));

        private static Estimate[] RunFilter(
            Vec3d[] gyr, Vec3d[] acc, Vec3d[] mag, double[] time, double rate, FilterOptions options, bool offline)
        {
            Native.Require(gyr != null && gyr.Length == acc?.Length, "`gyr` and `acc` must be arrays of one length");
            Native.Require(mag == null || mag.Length == gyr.Length, "`mag` must be null or as long as `gyr`");
            var estimates = new Estimate[gyr.Length];
            fixed (Vec3d* gyrRows = gyr, accRows = acc, magRows = mag)
            fixed (double* times = time)
            fixed (Estimate* rows = estimates)
            {
                Native.Check(Native.lpms_fuse(
                    (double*)gyrRows, (double*)accRows, (double*)magRows, times, (uint)gyr.Length, rate,
                    FilterOptions.Encode(options), offline ? 1 : 0,
                    (double*)rows, (uint)(sizeof(Estimate) / sizeof(double))));
            }
            return estimates;
        }
    }
}
