namespace Lpms
{
    public sealed unsafe partial class Sensor
    {
        /// <summary>
        /// Has a filter on the host fill <c>quat</c>, <c>euler</c> and <c>lin_acc</c> of all later samples.
        /// Nothing is sent to the sensor. To fuse a replay from its first sample, add "fusion=gyr_acc_mag"
        /// to its address instead.
        /// </summary>
        public void SetFusion(FilterOptions options = null) =>
            Native.Check(Native.lpms_sensor_set_fusion(handle, FilterOptions.Encode(options)));

        /// <summary>Goes back to the sensor's own orientation.</summary>
        public void ClearFusion() => Native.Check(Native.lpms_sensor_clear_fusion(handle));

        /// <summary>
        /// Gives the attached filter's newest estimate, or false before its first. Never waits, and
        /// fails if no filter is attached.
        /// </summary>
        public bool TryGetEstimate(out Estimate estimate)
        {
            var newest = default(Estimate);
            uint count;
            Native.Check(Native.lpms_sensor_estimate(handle, &newest, &count));
            estimate = newest;
            return count != 0;
        }
    }
}
