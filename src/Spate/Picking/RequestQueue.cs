using Spate.Wire;

namespace Spate.Picking;

internal readonly record struct Request(Block Block, TimeSpan SentAt);

/// <summary>What one peer has been asked for, oldest first. A ring, since answers come at or near its head.</summary>
internal sealed class RequestQueue
{
    private Request[] _ring = [];
    private int _head;

    public int Count { get; private set; }

    public ref Request this[int index] => ref _ring[(_head + index) & (_ring.Length - 1)];

    public void Add(Request request)
    {
        if (Count == _ring.Length)
        {
            var larger = new Request[Math.Max(8, Count * 2)];
            for (int i = 0; i < Count; i++)
            {
                larger[i] = this[i];
            }

            (_ring, _head) = (larger, 0);
        }

        this[Count++] = request;
    }

    public int IndexOf(Block block)
    {
        for (int i = 0; i < Count; i++)
        {
            if (this[i].Block == block)
            {
                return i;
            }
        }

        return -1;
    }

    public Request RemoveAt(int index)
    {
        Request removed = this[index];
        if (index < Count / 2)
        {
            for (int i = index; i > 0; i--)
            {
                this[i] = this[i - 1];
            }

            _head = (_head + 1) & (_ring.Length - 1);
        }
        else
        {
            for (int i = index; i < Count - 1; i++)
            {
                this[i] = this[i + 1];
            }
        }

        Count--;
        return removed;
    }
}
