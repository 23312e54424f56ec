namespace Spate.Testing;

public static class Kills
{
    /// <summary>How often a test kills its process: the few times that it asks for, or as often as SPATE_KILLS says.</summary>
    public static int Count(int usual) => int.TryParse(Environment.GetEnvironmentVariable("SPATE_KILLS"), out int count) ? count : usual;
}
