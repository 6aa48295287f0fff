using System.Collections.Generic;

namespace Lpms
{
    public sealed partial class Timing
    {
        /// <summary>The first 1000 runs of lost samples; <see cref="GapCount"/> counts them all.</summary>
        public IReadOnlyList<Gap> Gaps { get; private set; }

        internal static unsafe Timing From(TimingListHandle list, uint index)
        {
            lpms_timing raw;
            Native.Check(Native.lpms_timing_list_get(list, index, &raw));
            var timing = new Timing(&raw);
            timing.Gaps = Library.Collect(raw.gaps_listed, place =>
            {
                lpms_gap gap;
                Native.Check(Native.lpms_timing_list_gap(list, index, place, &gap));
                return new Gap(&gap);
            });
            return timing;
        }
    }
}
