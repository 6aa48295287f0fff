using System;
using System.Runtime.InteropServices;

namespace Lpms
{
    /// <summary>A <see cref="Vec3"/> in double precision, as filters and fits use it.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Vec3d
    {
        /// <summary>Along or about the x axis.</summary>
        public double x;

        /// <summary>Along or about the y axis.</summary>
        public double y;

        /// <summary>Along or about the z axis.</summary>
        public double z;

        /// <summary>Makes a vector.</summary>
        public Vec3d(double x, double y, double z)
        {
            this.x = x;
            this.y = y;
            this.z = z;
        }

        /// <summary>Widens a sample's vector.</summary>
        public static implicit operator Vec3d(Vec3 v) => new Vec3d(v.x, v.y, v.z);

        /// <summary>Rounds to single precision.</summary>
        public static explicit operator Vec3(Vec3d v) => new Vec3((float)v.x, (float)v.y, (float)v.z);

        /// <summary>Such as "(0, 0, 9.81)", in any culture.</summary>
        public override string ToString() => FormattableString.Invariant($"({x}, {y}, {z})");
    }

    /// <summary>A <see cref="Quat"/> in double precision.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Quatd
    {
        /// <summary>The scalar part.</summary>
        public double w;

        /// <summary>The x of the vector part.</summary>
        public double x;

        /// <summary>The y of the vector part.</summary>
        public double y;

        /// <summary>The z of the vector part.</summary>
        public double z;

        /// <summary>Rounds to single precision.</summary>
        public static explicit operator Quat(Quatd q) => new Quat((float)q.w, (float)q.x, (float)q.y, (float)q.z);

        /// <summary>Such as "(1, 0, 0, 0)", in any culture.</summary>
        public override string ToString() => FormattableString.Invariant($"({w}, {x}, {y}, {z})");
    }
}
