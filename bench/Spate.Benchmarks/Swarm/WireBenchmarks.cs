using BenchmarkDotNet.Attributes;
using Spate.Wire;

namespace Spate.Benchmarks.Swarm;

/// <summary>Writes and reads one request message.</summary>
public class WireBenchmarks
{
    private const int Messages = 1000;

    private readonly MessageWriter _writer = new();

    [GlobalSetup]
    public void Setup() => Write();

    [Benchmark(OperationsPerInvoke = Messages)]
    public int Write()
    {
        _writer.Clear();
        for (int i = 0; i < Messages; i++)
        {
            _writer.Write(MessageType.Request, new Block(i, 0, Block.Size));
        }

        return _writer.Length;
    }

    [Benchmark(OperationsPerInvoke = Messages)]
    public int Read()
    {
        int bytes = 0;
        for (var reader = new MessageReader(_writer.Written); reader.TryRead(out Message message);)
        {
            bytes += message.ReadBlock().Length;
        }

        return bytes;
    }
}
