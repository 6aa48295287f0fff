using System;
using System.Text;

namespace Lpms
{
    /// <summary>Text for the native library. netstandard2.0 cannot marshal UTF-8 by itself.</summary>
    internal static unsafe class Utf8
    {
        /// <summary>Adds the final NUL. One inside would silently cut a path short.</summary>
        internal static byte[] Encode(string text, string parameter)
        {
            Native.Require(text != null, $"`{parameter}` must not be null");
            Native.Require(text.IndexOf('\0') < 0, $"`{parameter}` must not contain a NUL");
            return Encoding.UTF8.GetBytes(text + "\0");
        }

        internal static string[] DecodeList(byte* text) =>
            Decode(text).Split(new[] { ',' }, StringSplitOptions.RemoveEmptyEntries);

        internal static string Decode(byte* text)
        {
            int length = 0;
            while (text[length] != 0)
            {
                length++;
            }
            return Encoding.UTF8.GetString(text, length);
        }
    }
}
