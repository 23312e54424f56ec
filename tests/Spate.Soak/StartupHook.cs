/// <summary>
/// Runs inside the server, where the runtime finds it by this name through DOTNET_STARTUP_HOOKS.
/// It answers each line of standard input with the bytes that survive a full collection.
/// </summary>
internal static class StartupHook
{
    public static void Initialize() => new Thread(() =>
    {
        while (Console.ReadLine() is not null)
        {
            Console.WriteLine(GC.GetTotalMemory(forceFullCollection: true));
        }
    })
    { IsBackground = true }.Start();
}
