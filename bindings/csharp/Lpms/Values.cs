using System;
using System.Collections;
using System.Linq;
using System.Text.RegularExpressions;

namespace Lpms
{
    /// <summary>Turns the values of settings from the library's form into C#'s, and back.</summary>
    internal static unsafe class Values
    {
        internal static object From(lpms_value* value)
        {
            double* n = value->numbers;
            switch (value->form)
            {
                case Native.LPMS_VALUE_SWITCH:
                    return n[0] != 0;
                case Native.LPMS_VALUE_NUMBER:
                    return n[0];
                case Native.LPMS_VALUE_WORDS:
                    return Utf8.DecodeList(value->text);
                case Native.LPMS_VALUE_NUMBERS:
                    if (value->count == 3)
                    {
                        return new[] { n[0], n[1], n[2] };
                    }
                    return new[,] { { n[0], n[1], n[2] }, { n[3], n[4], n[5] }, { n[6], n[7], n[8] } };
                default:
                    return Utf8.Decode(value->text);
            }
        }

        /// <summary>Gives a result of <see cref="From"/> the type of its key.</summary>
        internal static T As<T>(object value)
        {
            if (value is string[] words)
            {
                Type type = typeof(T).GetElementType();
                Array members = Array.CreateInstance(type, words.Length);
                for (int index = 0; index < words.Length; index++)
                {
                    members.SetValue(Member(type, words[index]), index);
                }
                return (T)(object)members;
            }
            return (T)(typeof(T).IsEnum ? Member(typeof(T), (string)value) : Convert.ChangeType(value, typeof(T)));
        }

        internal static void Append(ValueListHandle list, string name, object value)
        {
            byte[] key = Utf8.Encode(name, nameof(name));
            object[] items = Items(value);
            if (items.All(item => item is string || item is Enum || item is bool))
            {
                byte[] text = Utf8.Encode(string.Join(",", items.Select(Word)), nameof(value));
                Native.Check(Native.lpms_value_list_add_text(list, key, text));
                return;
            }
            Native.Require(
                items.All(IsNumber),
                $"the value of `{name}` must be a bool, a number, a string, an enum, or a collection of one of them");
            fixed (double* numbers = items.Select(Convert.ToDouble).ToArray())
            {
                Native.Check(Native.lpms_value_list_add_numbers(list, key, numbers, (uint)items.Length));
            }
        }

        // A rectangular array enumerates row by row, which is the library's order.
        private static object[] Items(object value) =>
            value is IEnumerable many && !(value is string) ? many.Cast<object>().ToArray() : new[] { value };

        private static bool IsNumber(object item) =>
            !(item is Enum) && Convert.GetTypeCode(item) >= TypeCode.SByte && Convert.GetTypeCode(item) <= TypeCode.Decimal;

        internal static string Word(object item)
        {
            if (item is bool on)
            {
                return on ? "on" : "off";
            }
            return item as string ?? Regex.Replace(item.ToString(), @"\B[A-Z]", "_$0").ToLowerInvariant();
        }

        private static object Member(Type type, string word) =>
            Enum.GetValues(type).Cast<object>().FirstOrDefault(member => Word(member) == word)
            ?? throw new LpmsException(
                ErrorCode.Unsupported, $"{type.Name} has no member for `{word}`; get the setting by its name");
    }
}
