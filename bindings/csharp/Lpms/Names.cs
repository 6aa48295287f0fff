namespace Lpms
{
    /// <summary>The names that every language shares. An unknown value gives empty text.</summary>
    public static unsafe class Names
    {
        /// <summary>Such as "not_found".</summary>
        public static string Name(this ErrorCode code) => Utf8.Decode(Native.lpms_error_name((int)code));

        /// <summary>One sentence on what the code means.</summary>
        public static string Description(this ErrorCode code) =>
            Utf8.Decode(Native.lpms_error_description((int)code));

        /// <summary>Such as "paused".</summary>
        public static string Name(this State state) => Utf8.Decode(Native.lpms_state_name((int)state));

        /// <summary>The name of a single flag, such as "gyr_failed".</summary>
        public static string Name(this Status flag) => Utf8.Decode(Native.lpms_status_name((uint)flag));

        /// <summary>Such as "matrix".</summary>
        public static string Name(this SettingKind kind) => Utf8.Decode(Native.lpms_kind_name((int)kind));

        /// <summary>Such as "calibration".</summary>
        public static string Name(this SettingRole role) => Utf8.Decode(Native.lpms_role_name((int)role));

        /// <summary>Such as "after_reboot".</summary>
        public static string Name(this Effect effect) => Utf8.Decode(Native.lpms_effect_name((int)effect));

        /// <summary>Such as "reconnected".</summary>
        public static string Name(this EventKind kind) => Utf8.Decode(Native.lpms_event_name((int)kind));

        /// <summary>Such as "gyro_bias".</summary>
        public static string Name(this Procedure procedure) => Utf8.Decode(Native.lpms_procedure_name((int)procedure));

        /// <summary>Such as "model".</summary>
        public static string Name(this Basis basis) => Utf8.Decode(Native.lpms_basis_name((int)basis));

        /// <summary>Such as "possible".</summary>
        public static string Name(this Likelihood likelihood) =>
            Utf8.Decode(Native.lpms_likelihood_name((int)likelihood));
    }
}
