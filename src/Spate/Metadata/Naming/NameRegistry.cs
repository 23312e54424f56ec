using System.Runtime.InteropServices;

namespace Spate.Metadata.Naming;

/// <summary>The names that are taken in each folder, ignoring case.</summary>
internal sealed class NameRegistry(NameRules rules, int capacity)
{
    private readonly Dictionary<Key, int> _taken = new(capacity);
    private readonly Dictionary<Key, int> _copies = [];
    private int _spareNumber;

    /// <summary>Takes a name for a folder, and gives the scope of what lies in it. Scope 0 is the torrent's own folder.</summary>
    public int ClaimFolder(int scope, string name)
    {
        Key key = KeyOf(scope, name);
        _taken.TryAdd(key, _taken.Count + 1);
        return _taken[key];
    }

    public bool TryClaim(int scope, string name) => _taken.TryAdd(KeyOf(scope, name), 0);

    /// <summary>Takes the name, or else <c>name.1.ext</c>, <c>name.2.ext</c> and so on.</summary>
    public string ClaimLike(int scope, string name)
    {
        if (TryClaim(scope, name))
        {
            return name;
        }

        int copy = ++CollectionsMarshal.GetValueRefOrAddDefault(_copies, KeyOf(scope, name), out _);
        string candidate = rules.WithSuffix(name, $".{copy}");

        // No spare number is tried twice, so that any number of clashes takes linear time.
        while (!TryClaim(scope, candidate))
        {
            candidate = rules.WithSuffix(name, $".{++_spareNumber}");
        }

        return candidate;
    }

    private Key KeyOf(int scope, string name) => new(scope, rules.KeyOf(name));

    private readonly record struct Key(int Scope, string Name)
    {
        public bool Equals(Key other) => Scope == other.Scope && Name.Equals(other.Name, StringComparison.OrdinalIgnoreCase);

        public override int GetHashCode() => Name.GetHashCode(StringComparison.OrdinalIgnoreCase) + Scope;
    }
}
