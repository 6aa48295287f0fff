using System;
using System.Linq;

namespace Lpms
{
    /// <summary>The choices for a filter on the host. What is left null has the library's default.</summary>
    public sealed class FilterOptions
    {
        /// <summary>Which instruments are used; by default all three.</summary>
        public FusionMode? Mode { get; set; }

        /// <summary>How far the magnetometer is trusted; by default dynamically.</summary>
        public MagCorrection? MagCorrection { get; set; }

        /// <summary>How much linear acceleration is expected; by default that of a moving person.</summary>
        public LinAccCompensation? LinAccCompensation { get; set; }

        /// <summary>Distrust the accelerometer during a sustained turn. On by default.</summary>
        public bool? CentripetalCompensation { get; set; }

        /// <summary>Rates of turn below this, in rad/s, count as none. 0 by default.</summary>
        public double? GyrThreshold { get; set; }

        /// <summary>Measure the gyro's bias at rest. On by default.</summary>
        public bool? GyrAutocalibration { get; set; }

        /// <summary>The reading in rad/s at which the gyro saturates; 2000 deg/s by default.</summary>
        public double? GyrLimit { get; set; }

        /// <summary>The weight of each new orientation in a low-pass filter. 1, the default, is off.</summary>
        public double? LowPass { get; set; }

        internal static byte[] Encode(FilterOptions options) =>
            Utf8.Encode(options?.Query() ?? "", nameof(options));

        private string Query() => string.Join("&", new[]
        {
            Pair("mode", Mode),
            Pair("mag_correction", MagCorrection),
            Pair("lin_acc_compensation", LinAccCompensation),
            Pair("centripetal_compensation", CentripetalCompensation),
            Pair("gyr_threshold", GyrThreshold),
            Pair("gyr_autocalibration", GyrAutocalibration),
            Pair("gyr_limit", GyrLimit),
            Pair("low_pass", LowPass),
        }.Where(pair => pair != null));

        private static string Pair(string key, object value)
        {
            if (value is double number)
            {
                return FormattableString.Invariant($"{key}={number:R}");
            }
            if (value is bool on)
            {
                return $"{key}={(on ? 1 : 0)}";
            }
            return value == null ? null : $"{key}={Values.Word(value)}";
        }
    }
}
