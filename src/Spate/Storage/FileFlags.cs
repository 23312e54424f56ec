using System.Numerics;

namespace Spate.Storage;

/// <summary>A set of file indexes that many threads add to without a lock, and that one empties now and then.</summary>
internal sealed class FileFlags(int count)
{
    private readonly ulong[] _words = new ulong[(count + 63) / 64];

    public bool Any => _words.AsSpan().ContainsAnyExcept(0UL);

    public void Set(int file) => Interlocked.Or(ref _words[file / 64], 1UL << file);

    public void SetAll()
    {
        for (int file = 0; file < count; file++)
        {
            Set(file);
        }
    }

    public List<int> Take()
    {
        List<int> files = [];
        for (int i = 0; i < _words.Length; i++)
        {
            for (ulong word = Interlocked.Exchange(ref _words[i], 0); word != 0; word &= word - 1)
            {
                files.Add((i * 64) + BitOperations.TrailingZeroCount(word));
            }
        }

        return files;
    }
}
