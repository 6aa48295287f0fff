using System;

namespace Lpms
{
    /// <summary>An orientation filter for one sensor, fed sample by sample.</summary>
    public sealed unsafe class Filter : IDisposable
    {
        private readonly FilterHandle handle;

        /// <summary>Makes a filter.</summary>
        public Filter(FilterOptions options = null) =>
            Native.Check(Native.lpms_filter_new(FilterOptions.Encode(options), out handle));

        /// <summary>
        /// Takes one calibrated sample in the sensor's frame, and allocates nothing. An input with a NaN
        /// counts as missing.
        /// </summary>
        /// <param name="time">In s. Steps may be uneven.</param>
        /// <param name="gyr">In rad/s.</param>
        /// <param name="acc">In m/s^2.</param>
        /// <param name="mag">In any unit.</param>
        public Estimate Update(double time, Vec3d gyr, Vec3d acc, Vec3d? mag = null)
        {
            Vec3d field = mag.GetValueOrDefault();
            Estimate estimate;
            Native.Check(Native.lpms_filter_update(
                handle, time, &gyr.x, &acc.x, mag.HasValue ? &field.x : null, &estimate));
            return estimate;
        }

        /// <summary>Makes a part of the present orientation the zero, in place of any earlier offset.</summary>
        public void SetOffset(Offset offset) => Native.Check(Native.lpms_filter_set_offset(handle, (int)offset));

        /// <summary>Removes the orientation offset.</summary>
        public void ClearOffset() => Native.Check(Native.lpms_filter_clear_offset(handle));

        /// <summary>Frees the filter.</summary>
        public void Dispose() => handle.CloseNow();
    }
}
