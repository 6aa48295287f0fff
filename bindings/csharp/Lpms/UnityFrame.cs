namespace Lpms
{
    /// <summary>
    /// Converts to Unity's left-handed, Y-up frame. In the world, east is +X, up is +Y and north is
    /// +Z. On the object, the sensor's x is right, its y is forward and its z is up.
    /// </summary>
    public static class UnityFrame
    {
        /// <summary>An acceleration, magnetic field or direction, in the same unit.</summary>
        public static Vec3 Vector(Vec3 vector) => new Vec3(vector.x, vector.z, vector.y);

        /// <summary>A rate of turn, in the same unit. A mirror also reverses its sense.</summary>
        public static Vec3 AngularVelocity(Vec3 rate) => new Vec3(-rate.x, -rate.z, -rate.y);

        /// <summary>The rotation of an object that turns as the sensor does.</summary>
        public static Quat Rotation(Quat quat) => new Quat(quat.w, -quat.x, -quat.z, -quat.y);
    }
}
