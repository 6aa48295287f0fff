using System;
using System.Threading;

namespace Lpms
{
    /// <summary>What every call into the native library shares. The imports are generated.</summary>
    internal static unsafe partial class Native
    {
#if (UNITY_IOS && !UNITY_EDITOR) || LPMS_STATIC
        private const string Name = "__Internal";
#else
        private const string Name = "lpms";
#endif

        /// <summary>Throws unless a call succeeded. The message belongs to the calling thread.</summary>
        internal static void Check(int result)
        {
            if (result != LPMS_OK)
            {
                throw Failure(result);
            }
        }

        internal static LpmsException Failure(int result) =>
            new LpmsException((ErrorCode)result, Utf8.Decode(lpms_last_error()));

        internal static void Require(bool condition, string message)
        {
            if (!condition)
            {
                throw new LpmsException(ErrorCode.InvalidArgument, message);
            }
        }

        /// <summary>Rounds up, so that a short wait does not become no wait.</summary>
        internal static int Milliseconds(TimeSpan? timeout, int byDefault = LPMS_WAIT_FOREVER)
        {
            if (timeout == null)
            {
                return byDefault;
            }
            double milliseconds = Math.Ceiling(timeout.Value.TotalMilliseconds);
            if (timeout.Value == Timeout.InfiniteTimeSpan || milliseconds > int.MaxValue)
            {
                return LPMS_WAIT_FOREVER;
            }
            Require(timeout.Value >= TimeSpan.Zero, "`timeout` must not be negative");
            return (int)milliseconds;
        }
    }
}
