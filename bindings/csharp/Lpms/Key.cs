namespace Lpms
{
    /// <summary>The name of a setting, with the type of its value. <see cref="Settings"/> has them all.</summary>
    public class Key<T>
    {
        internal Key(string name)
        {
            Name = name;
        }

        /// <summary>The name that every language shares, such as "acc_range".</summary>
        public string Name { get; }

        /// <summary>The name.</summary>
        public override string ToString() => Name;
    }

    /// <summary>The key of a setting that can be changed.</summary>
    public sealed class WritableKey<T> : Key<T>
    {
        internal WritableKey(string name) : base(name) { }
    }
}
