namespace Lpms
{
    public sealed partial class Port
    {
        /// <summary>The sensor that probing found here, or null.</summary>
        public Info Info { get; private set; }

        /// <summary>Why probing found no sensor, or null if it found one or was not done.</summary>
        public LpmsException ProbeError { get; private set; }

        internal static unsafe Port From(PortListHandle list, uint index)
        {
            lpms_port raw;
            Native.Check(Native.lpms_port_list_get(list, index, &raw));
            var port = new Port(&raw);
            if (port.Probed)
            {
                lpms_info info;
                int result = Native.lpms_port_list_info(list, index, &info);
                port.Info = result == Native.LPMS_OK ? new Info(&info) : null;
                port.ProbeError = result == Native.LPMS_OK ? null : Native.Failure(result);
            }
            return port;
        }
    }
}
