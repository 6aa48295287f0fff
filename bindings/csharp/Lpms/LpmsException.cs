using System;

namespace Lpms
{
    /// <summary>Any failure of the library. The message names the cause and the next step.</summary>
    public sealed class LpmsException : Exception
    {
        /// <summary>Makes a failure, as a stand-in for a sensor in a test might.</summary>
        public LpmsException(ErrorCode code, string message) : base(message)
        {
            Code = code;
        }

        /// <summary>The kind of failure.</summary>
        public ErrorCode Code { get; }
    }
}
