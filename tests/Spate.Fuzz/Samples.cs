using System.Net;
using Spate.Metadata;

namespace Spate.Fuzz;

/// <summary>Values for seeds. They are made on demand, since instrumented code must not run before the fuzzer is ready.</summary>
internal static class Samples
{
    public static IPEndPoint V4 => IPEndPoint.Parse("198.51.100.7:6881");

    public static IPEndPoint V6 => IPEndPoint.Parse("[2001:db8::7]:6881");

    public static InfoHash Swarm => new(Bytes(InfoHash.Length));

    public static byte[] Bytes(int length) => [.. Enumerable.Range(1, length).Select(number => (byte)number)];
}
