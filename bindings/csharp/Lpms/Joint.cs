using System;

namespace Lpms
{
    /// <summary>
    /// The rotation between two sensors on neighbouring segments, fed sample by sample. Its inputs are
    /// those of <see cref="Filter"/>.
    /// </summary>
    public sealed unsafe class Joint : IDisposable
    {
        private readonly JointHandle handle;

        /// <summary>Makes a joint's filter.</summary>
        public Joint() => Native.Check(Native.lpms_joint_new(out handle));

        /// <summary>Takes what both sensors measured at <paramref name="time"/> in s.</summary>
        public JointEstimate Update(
            double time, Vec3d gyr1, Vec3d acc1, Vec3d gyr2, Vec3d acc2, Vec3d? mag1 = null, Vec3d? mag2 = null)
        {
            var none = new Vec3d(double.NaN, double.NaN, double.NaN);
            Vec3d first = mag1 ?? none, second = mag2 ?? none;
            JointEstimate estimate;
            Native.Check(Native.lpms_joint_update(
                handle, time, &gyr1.x, &acc1.x, &gyr2.x, &acc2.x, &first.x, &second.x, &estimate));
            return estimate;
        }

        /// <summary>
        /// Runs one over samples that both sensors took at the same times: evenly at <paramref name="rate"/> Hz,
        /// unless <paramref name="time"/> is given. With <paramref name="offline"/>, each estimate also uses the
        /// samples after it.
        /// </summary>
        public static JointEstimate[] Fuse(
            Vec3d[] gyr1, Vec3d[] acc1, Vec3d[] gyr2, Vec3d[] acc2, double rate = 0, bool offline = false,
            Vec3d[] mag1 = null, Vec3d[] mag2 = null, double[] time = null)
        {
            foreach (Array rows in new Array[] { gyr1, acc1, gyr2, acc2, mag1 ?? gyr1, mag2 ?? gyr1, (Array)time ?? gyr1 })
            {
                Native.Require(rows != null && rows.Length == gyr1.Length, "the arrays must have one length");
            }
            var estimates = new JointEstimate[gyr1.Length];
            fixed (Vec3d* g1 = gyr1, a1 = acc1, g2 = gyr2, a2 = acc2, m1 = mag1, m2 = mag2)
            fixed (double* times = time)
            fixed (JointEstimate* rows = estimates)
            {
                Native.Check(Native.lpms_fuse_joint(
                    (double*)g1, (double*)a1, (double*)g2, (double*)a2, (double*)m1, (double*)m2, times,
                    (uint)gyr1.Length, time == null ? rate : 1, offline ? 1 : 0,
                    (double*)rows, (uint)(sizeof(JointEstimate) / sizeof(double))));
            }
            return estimates;
        }

        /// <summary>Frees the filter.</summary>
        public void Dispose() => handle.CloseNow();
    }
}
