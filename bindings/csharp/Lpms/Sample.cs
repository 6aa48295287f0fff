using System;
using System.Runtime.InteropServices;

namespace Lpms
{
    public unsafe partial struct Sample
    {
        /// <summary>Every number, exactly, in the order of <see cref="Library.Columns"/>.</summary>
        public double[] ToRow()
        {
            var row = new double[Library.RowWidth];
            fixed (Sample* sample = &this)
            fixed (double* numbers = row)
            {
                Native.Check(Native.lpms_sample_to_row(sample, numbers, (uint)row.Length));
            }
            return row;
        }
    }

    /// <summary>A vector, or roll, pitch and yaw.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public partial struct Vec3
    {
        /// <summary>Along or about the x axis.</summary>
        public float x;

        /// <summary>Along or about the y axis.</summary>
        public float y;

        /// <summary>Along or about the z axis.</summary>
        public float z;

        /// <summary>Makes a vector.</summary>
        public Vec3(float x, float y, float z)
        {
            this.x = x;
            this.y = y;
            this.z = z;
        }

        /// <summary>Such as "(0, 0, 9.81)", in any culture.</summary>
        public override string ToString() => FormattableString.Invariant($"({x}, {y}, {z})");
    }

    /// <summary>A Hamilton quaternion. Unity and System.Numerics put w last; here it is first.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public unsafe partial struct Quat
    {
        /// <summary>The scalar part.</summary>
        public float w;

        /// <summary>The x of the vector part.</summary>
        public float x;

        /// <summary>The y of the vector part.</summary>
        public float y;

        /// <summary>The z of the vector part.</summary>
        public float z;

        /// <summary>Makes a quaternion.</summary>
        public Quat(float w, float x, float y, float z)
        {
            this.w = w;
            this.x = x;
            this.y = y;
            this.z = z;
        }

        /// <summary>The rotation matrix. That of a sample's <c>quat</c> turns sensor vectors into world vectors.</summary>
        public float[,] ToMatrix()
        {
            Quat quat = this;
            var matrix = new float[3, 3];
            fixed (float* first = matrix)
            {
                Native.Check(Native.lpms_quat_to_matrix(&quat.w, 1, first));
            }
            return matrix;
        }

        /// <summary>Roll, pitch and yaw: the Z-Y-X angles in rad.</summary>
        public Vec3 ToEuler()
        {
            Quat quat = this;
            var angles = default(Vec3);
            Native.Check(Native.lpms_quat_to_euler(&quat.w, 1, &angles.x));
            return angles;
        }

        /// <summary>Such as "(1, 0, 0, 0)", in any culture.</summary>
        public override string ToString() => FormattableString.Invariant($"({w}, {x}, {y}, {z})");
    }
}
