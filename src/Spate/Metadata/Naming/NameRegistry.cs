namespace Spate.Metadata.Naming;

/// <summary>The names that are taken in one folder, ignoring case.</summary>
internal sealed class NameRegistry(NameRules rules, int capacity)
{
    // With the registry of a subfolder, or null for a file.
    private readonly Dictionary<string, NameRegistry?> _taken = new(capacity, StringComparer.OrdinalIgnoreCase);
    private Dictionary<string, int>? _copies;
    private int _spareNumber;

    /// <summary>
    /// Takes a name for a subfolder, before any file's. Folders that a system which ignores case takes for one share their registry.
    /// </summary>
    public NameRegistry ClaimFolder(string name, int expectedNames)
    {
        string key = rules.KeyOf(name);
        return _taken.GetValueOrDefault(key) ?? (_taken[key] = new NameRegistry(rules, expectedNames));
    }

    public bool TryClaim(string name) => _taken.TryAdd(rules.KeyOf(name), null);

    /// <summary>Takes the name, or else <c>name.1.ext</c>, <c>name.2.ext</c> and so on.</summary>
    public string ClaimLike(string name)
    {
        if (TryClaim(name))
        {
            return name;
        }

        string key = rules.KeyOf(name);
        _copies ??= new(StringComparer.OrdinalIgnoreCase);
        int copy = _copies[key] = _copies.GetValueOrDefault(key) + 1;
        string candidate = rules.WithSuffix(name, $".{copy}");

        // No spare number is tried twice, so that any number of clashes takes linear time.
        while (!TryClaim(candidate))
        {
            candidate = rules.WithSuffix(name, $".{++_spareNumber}");
        }

        return candidate;
    }
}
