namespace Lpms
{
    public static unsafe partial class Library
    {
        /// <summary>Fits hard and soft iron to raw readings in uT from all directions, despite wild points.</summary>
        public static Fit FitMagnetometer(Vec3d[] mag) => FitRows(Procedure.Magnetometer, mag);

        /// <summary>Fits an offset and a gain for each axis to the extremes of raw readings in uT.</summary>
        public static Fit FitMagMinMax(Vec3d[] mag) => FitRows(Procedure.MagMinMax, mag);

        /// <summary>Fits raw readings in uT from a full turn in one plane, as a vehicle makes.</summary>
        public static Fit FitMagPlanar(Vec3d[] mag) => FitRows(Procedure.MagPlanar, mag);

        /// <summary>Measures the field's strength and direction from calibrated readings at rest.</summary>
        public static Fit FitMagReference(Vec3d[] mag, Vec3d[] acc) => FitPairs(Procedure.MagReference, mag, acc);

        /// <summary>Finds the rotation that keeps the angle between calibrated readings constant.</summary>
        public static Fit FitMagAlignment(Vec3d[] mag, Vec3d[] acc) => FitPairs(Procedure.MagAlignment, mag, acc);

        /// <summary>Fits raw readings to the coils' known field for each, both in uT.</summary>
        public static Fit FitMagCoils(Vec3d[] mag, Vec3d[] fields) => FitPairs(Procedure.MagCoils, mag, fields);

        /// <summary>Fits raw readings in m/s^2, taken at <paramref name="rate"/> Hz, with rests in several poses.</summary>
        public static Fit FitAccelerometer(Vec3d[] acc, double rate) => FitRows(Procedure.Accelerometer, acc, rate: rate);

        /// <summary>Measures the bias of raw readings in rad/s at rest.</summary>
        public static Fit FitGyroBias(Vec3d[] gyr) => FitRows(Procedure.GyroBias, gyr);

        /// <summary>
        /// Fits raw readings, taken at <paramref name="rate"/> Hz with each axis up in turn, on a table
        /// that turns at <paramref name="tableRate"/> rad/s.
        /// </summary>
        public static Fit FitGyroAlignment(Vec3d[] gyr, double rate, double tableRate) =>
            FitRows(Procedure.GyroAlignment, gyr, rate: rate, tableRate: tableRate);

        /// <summary>
        /// Finds how the sensor sits on its body, from calibrated readings at <paramref name="rate"/> Hz.
        /// The body rests level, and then with its front raised.
        /// </summary>
        public static Fit FitMount(Vec3d[] acc, double rate) => FitRows(Procedure.Mount, acc, rate: rate);

        /// <summary>The same for a vehicle that stands on level ground, and then drives off straight ahead.</summary>
        public static Fit FitMountDrive(Vec3d[] acc, Vec3d[] gyr, double rate) => FitPairs(Procedure.MountDrive, acc, gyr, rate);

        private static Fit FitPairs(Procedure procedure, Vec3d[] mag, Vec3d[] other, double rate = 0)
        {
            Native.Require(other != null && other.Length == mag?.Length, "the fit needs two arrays of one length");
            return FitRows(procedure, mag, other, rate);
        }

        private static Fit FitRows(
            Procedure procedure, Vec3d[] first, Vec3d[] second = null, double rate = 0, double tableRate = 0)
        {
            Native.Require(first != null, "the readings must not be null");
            lpms_fit fit;
            fixed (Vec3d* firstRows = first, secondRows = second)
            {
                Native.Check(Native.lpms_fit_calibration(
                    (int)procedure, (double*)firstRows, (double*)secondRows, (uint)first.Length, rate, tableRate, &fit));
            }
            return new Fit(&fit);
        }
    }
}
